#include "cluster/leader.h"

#include "cluster/link.h"

#include <stdatomic.h>

/* Bytes that sources leave for waiting loudspeakers, so that a mute is never starved. */
enum { SPEAKER_RESERVE = 64 };

struct Leader {
    Engine *engine;
    ClusterLink link;
    SpeakerSettings *wanted; /* by channel */
    bool *waiting;           /* by channel */
    int waiting_count;
    int next_source, next_speaker; /* the first that did not fit */
    _Atomic uint64_t deferred;
};

static void leader_free(void *state)
{
    Leader *leader = state;
    if (leader) {
        link_release(&leader->link);
        free(leader->wanted);
        free(leader->waiting);
        free(leader);
    }
}

static void *leader_new(Engine *engine, const Layout *layout, const Pose **poses)
{
    Leader *leader = lanes_alloc(1, sizeof *leader);
    if (leader) {
        leader->engine = engine;
        leader->wanted = lanes_alloc(layout->geometry.channels, sizeof(SpeakerSettings));
        leader->waiting = lanes_alloc(layout->geometry.channels, sizeof(bool));
        if (link_init(&leader->link, layout, engine_info(engine)) && leader->wanted &&
            leader->waiting) {
            *poses = leader->link.poses;
            return leader;
        }
    }
    leader_free(leader);
    return NULL;
}

/* The change reaches the outputs when it is sent. */
static void change_speaker(void *state, const Change *change, const Moment *moment)
{
    Leader *leader = state;
    const int kind = (int)change->kind - CHANGE_SPEAKER_GAIN_DB;
    const int index = change->index - 1;
    SpeakerSettings *speaker = &leader->wanted[index];
    const bool again = change->kind == CHANGE_SPEAKER_TEST && change->value.x > 0;
    if (speaker->values[kind] != change->value.x || again) {
        speaker->values[kind] = change->value.x;
        speaker->frames[kind] = moment->frame;
        leader->waiting_count += !leader->waiting[index];
        leader->waiting[index] = true;
    }
}

/* The first tick sets everything at once. No follower can miss that, for none has joined yet. */
static bool send(ClusterLink *link, int number, const void *wanted, int reserve, int64_t tick_start)
{
    Record record;
    const Form *form = shared_state_form(&link->shared, number);
    record_pack(form, wanted, &record);
    if (form == &form_source && !record_is_valid(form, &record)) {
        return false; /* a path has swung out of all range, and the source waits for its return */
    }
    if (tick_start == 0) {
        link->shared.records[number] = record;
    }
    return shared_state_change(&link->shared, &link->packet, number, &record, reserve);
}

/* Returns how many must wait. */
static int send_sources(Leader *leader, int64_t tick_start)
{
    const int count = engine_info(leader->engine)->sources;
    const int reserve = leader->waiting_count > 0 ? SPEAKER_RESERVE : 0;
    const int first = leader->next_source;
    int deferred = 0;
    for (int turn = 0; turn < count; turn++) {
        const int source = (first + turn) % count;
        const SourceState state = engine_source_state(leader->engine, source);
        if (send(&leader->link, RECORD_SOURCES + source, &state, reserve, tick_start)) {
            leader->link.poses[source] = state.pose;
        } else if (deferred++ == 0) {
            leader->next_source = source;
        }
    }
    return deferred;
}

static void send_speakers(Leader *leader, int64_t tick_start)
{
    ClusterLink *link = &leader->link;
    const Moment now = {tick_start, engine_info(leader->engine)->rate, tick_start == 0};
    for (; leader->waiting_count > 0;
         leader->next_speaker = (leader->next_speaker + 1) % link->channels) {
        const int index = leader->next_speaker;
        if (leader->waiting[index]) {
            if (!send(link, link->shared.speakers + index, &leader->wanted[index], 0, tick_start)) {
                return;
            }
            link_set_speaker(link, engine_outputs(leader->engine), index + 1, &now);
            leader->waiting[index] = false;
            leader->waiting_count--;
        }
    }
}

static void publish(void *state, int64_t tick_start)
{
    Leader *leader = state;
    Engine *engine = leader->engine;
    ClusterLink *link = &leader->link;
    wire_start(&link->packet, link->control_ports, &(Header){link->identity, tick_start});
    shared_state_start(&link->shared, &link->packet);
    /* The smallest packet has room for these three. */
    send(link, RECORD_MASTER_GAIN, &outputs_master(engine_outputs(engine))->gain, 0, tick_start);
    send(link, RECORD_MASTER_MUTE, &outputs_master(engine_outputs(engine))->mute, 0, tick_start);
    send(link, RECORD_ACOUSTICS, engine_acoustics(engine), 0, tick_start);
    for (int number = link->shared.arrays; number < link->shared.count; number++) {
        const ArrayState array = engine_array_state(engine, number - link->shared.arrays);
        send(link, number, &array, 0, tick_start);
    }
    const int deferred = send_sources(leader, tick_start);
    send_speakers(leader, tick_start);
    shared_state_finish(&link->shared, &link->packet);
    wire_encode(&link->packet, link->rows);
    atomic_fetch_add_explicit(&leader->deferred, deferred, memory_order_relaxed);
}

static void send_stretch(void *state, const Stretch *stretch)
{
    Leader *leader = state;
    const Engine *engine = leader->engine;
    ClusterLink *link = &leader->link;
    int frames = stretch->to - stretch->from;
    for (int i = 0; i < engine_track_count(engine); i++) {
        const float *signal =
            engine_history(engine, i, stretch->tick_start + stretch->from, &frames);
        memcpy(link->rows[link->control_ports + i] + stretch->from, signal, sizeof(float) * frames);
    }
    if (stretch->to == TICK) {
        wire_seal(link->rows, link->control_ports, link->ports);
    }
    for (int port = 0; port < link->ports; port++) {
        float *buffer = stretch->buffers[engine_info(engine)->channels + port];
        if (buffer) {
            memcpy(buffer + stretch->offset, link->rows[port] + stretch->from,
                   sizeof(float) * frames);
        }
    }
}

const EngineRole leader_role = {.role = ROLE_LEADER,
                                .link_ports = link_port_count,
                                .make = leader_new,
                                .release = leader_free,
                                .change_speaker = change_speaker,
                                .publish = publish,
                                .send = send_stretch};

LinkReading leader_reading(const Leader *leader)
{
    return (LinkReading){.deferred = leader->deferred};
}
