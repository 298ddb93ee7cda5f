#include "engine/cluster/leader.h"

#include "engine/cluster/link.h"
#include "engine/state.h"

/* Bytes that sources leave for waiting loudspeakers, so that a mute is never starved. */
enum { DESK_RESERVE = 64 };

struct Leader {
    Engine *engine;
    Link link;
    DeskSettings *wanted; /* by channel */
    bool *waiting;        /* by channel */
    int waiting_count;
    int next_source, next_desk; /* the first that did not fit */
};

Leader *leader_new(Engine *engine)
{
    const Layout *layout = engine->rig->array->layout;
    Leader *leader = lanes_alloc(1, sizeof *leader);
    if (leader) {
        leader->engine = engine;
        leader->wanted = lanes_alloc(layout->geometry.channels, sizeof(DeskSettings));
        leader->waiting = lanes_alloc(layout->geometry.channels, sizeof(bool));
        if (link_init(&leader->link, layout, &engine->info) && leader->wanted && leader->waiting) {
            engine->agreed = leader->link.poses;
            return leader;
        }
    }
    leader_free(leader);
    return NULL;
}

void leader_free(Leader *leader)
{
    if (leader) {
        link_release(&leader->link);
        free(leader->wanted);
        free(leader->waiting);
        free(leader);
    }
}

void leader_change_desk(Leader *leader, const Change *change, const Moment *moment)
{
    const int kind = (int)change->kind - CHANGE_SPEAKER_GAIN_DB;
    const int index = change->index - 1;
    DeskSettings *desk = &leader->wanted[index];
    const bool again = change->kind == CHANGE_SPEAKER_TEST && change->value.x > 0;
    if (desk->values[kind] != change->value.x || again) {
        desk->values[kind] = change->value.x;
        desk->frames[kind] = moment->frame;
        leader->waiting_count += !leader->waiting[index];
        leader->waiting[index] = true;
    }
}

/* The first tick sets everything at once. No follower can miss that, for none has joined yet. */
static bool send(Link *link, int number, const void *wanted, int reserve, int64_t tick_start)
{
    Record record;
    const Form *form = score_form(&link->score, number);
    record_pack(form, wanted, &record);
    if (form == &form_part && !record_is_valid(form, &record)) {
        return false; /* a path has swung out of all range, and the source waits for its return */
    }
    if (tick_start == 0) {
        link->score.records[number] = record;
    }
    return score_change(&link->score, &link->packet, number, &record, reserve);
}

static Part part_of(const Engine *engine, int source)
{
    const Track *track = &engine->tracks[source];
    const Voice *voice = &track->voices[track->current];
    const Pose *pose = &engine->motions[source].pose;
    return (Part){*pose, track->awake && voice->pose.epoch == pose->epoch ? voice->plan.count : 0};
}

/* Returns how many must wait. */
static int send_sources(Leader *leader, int64_t tick_start)
{
    const int count = leader->engine->info.sources;
    const int reserve = leader->waiting_count > 0 ? DESK_RESERVE : 0;
    const int first = leader->next_source;
    int deferred = 0;
    for (int turn = 0; turn < count; turn++) {
        const int source = (first + turn) % count;
        const Part part = part_of(leader->engine, source);
        if (send(&leader->link, RECORD_PARTS + source, &part, reserve, tick_start)) {
            leader->link.poses[source] = part.pose;
        } else if (deferred++ == 0) {
            leader->next_source = source;
        }
    }
    return deferred;
}

static void send_desks(Leader *leader, int64_t tick_start)
{
    Link *link = &leader->link;
    const Moment now = {tick_start, leader->engine->info.rate, tick_start == 0};
    for (; leader->waiting_count > 0;
         leader->next_desk = (leader->next_desk + 1) % link->channels) {
        const int index = leader->next_desk;
        if (leader->waiting[index]) {
            if (!send(link, link->score.desks + index, &leader->wanted[index], 0, tick_start)) {
                return;
            }
            link_set_desk(link, leader->engine->outputs, index + 1, &now);
            leader->waiting[index] = false;
            leader->waiting_count--;
        }
    }
}

void leader_publish(Leader *leader, int64_t tick_start)
{
    Engine *engine = leader->engine;
    Link *link = &leader->link;
    wire_start(&link->packet, link->control_ports, &(Header){link->identity, tick_start});
    score_start(&link->score, &link->packet);
    /* The smallest packet has room for these three. */
    send(link, RECORD_MASTER_GAIN, &outputs_master(engine->outputs)->gain, 0, tick_start);
    send(link, RECORD_MASTER_MUTE, &outputs_master(engine->outputs)->mute, 0, tick_start);
    send(link, RECORD_ACOUSTICS, &engine->acoustics, 0, tick_start);
    const int deferred = send_sources(leader, tick_start);
    send_desks(leader, tick_start);
    score_finish(&link->score, &link->packet);
    wire_encode(&link->packet, link->rows);
    atomic_fetch_add_explicit(&engine->link.deferred, deferred, memory_order_relaxed);
}

void leader_send(Leader *leader)
{
    const Engine *engine = leader->engine;
    const Stretch *stretch = &engine->stretch;
    Link *link = &leader->link;
    int frames = stretch->to - stretch->from;
    for (int i = 0; i < engine->track_count; i++) {
        const float *signal =
            input_history(&engine->tracks[i].input, stretch->tick_start + stretch->from, &frames);
        memcpy(link->rows[link->control_ports + i] + stretch->from, signal, sizeof(float) * frames);
    }
    if (stretch->to == TICK) {
        wire_seal(link->rows, link->control_ports, link->ports);
    }
    for (int port = 0; port < link->ports; port++) {
        float *buffer = stretch->buffers[engine->info.channels + port];
        if (buffer) {
            memcpy(buffer + stretch->offset, link->rows[port] + stretch->from,
                   sizeof(float) * frames);
        }
    }
}
