#include "osc/feedback.h"

#include "base/clock.h"
#include "osc/values.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    TICKS_PER_SECOND = 20,
    TICKS_PER_TIME = 10,
    CHANGES_PER_TICK = 256,
    METERS_PER_MESSAGE = 256
};

/* The engine's smoothing moves a source for about this long after its glide. */
#define SETTLING_SECONDS 1.0
#define LEAST_MOTION 1e-4 /* metres */

/* The items that a subscriber is sent are the slots of the settings, and then these. */
enum {
    FIRST_GROUP = ROOM_PARAM_COUNT,
    FIRST_PLAYBACK = FIRST_GROUP + MAX_GROUPS,
    FIRST_SEND = FIRST_PLAYBACK + MAX_SOURCES * PLAYBACK_PARTS,
    OTHER_ITEMS = FIRST_SEND + MAX_SOURCES * MAX_ARRAYS,
};

static size_t slot_count(void)
{
    return change_slot_count(MAX_SOURCES, MAX_CHANNEL);
}

/* --- Leases -------------------------------------------------------------------------------- */

void feedback_release(Feedback *feedback)
{
    for (int i = 0; i < MAX_SUBSCRIBERS; i++) {
        free(feedback->subscribers[i].marked);
    }
}

static Peer recipient(const Peer *peer, const Lease *lease)
{
    Peer to = *peer;
    if (lease->port > 0 && !to.endpoint.tcp) {
        to.endpoint.port = lease->port;
    }
    return to;
}

static Subscriber *find_place(Feedback *feedback, const Peer *peer, const Lease *lease)
{
    const Peer to = recipient(peer, lease);
    Subscriber *unused = NULL;
    for (int i = 0; i < MAX_SUBSCRIBERS; i++) {
        Subscriber *subscriber = &feedback->subscribers[i];
        if (subscriber->end == 0) {
            unused = subscriber;
        } else if (subscriber->kind == lease->kind &&
                   endpoint_same(&subscriber->to.endpoint, &to.endpoint)) {
            return subscriber;
        }
    }
    return unused;
}

bool feedback_can_lease(Feedback *feedback, const Peer *peer, const Lease *lease, Error *error)
{
    if (!peer->socket) {
        return error_set(error, "only an OSC client can be sent messages");
    }
    return lease->seconds == 0 || find_place(feedback, peer, lease) ||
           error_set(error, "already %d subscribers and watchers; try again when a lease ends",
                     MAX_SUBSCRIBERS);
}

void feedback_lease(Feedback *feedback, const Peer *peer, const Lease *lease)
{
    Subscriber *subscriber = find_place(feedback, peer, lease);
    if (!subscriber) {
        return;
    }
    if (subscriber->end == 0) {
        free(subscriber->marked);
        *subscriber = (Subscriber){.kind = lease->kind,
                                   .marked = calloc(slot_count() + OTHER_ITEMS, sizeof(bool))};
    }
    const bool starts = lease->seconds > 0 && subscriber->marked;
    subscriber->end = starts ? clock_steady() + lease->seconds : 0;
    subscriber->to = recipient(peer, lease);
    subscriber->from = peer->endpoint;
}

static bool is_subscribed(const Subscriber *subscriber, SubscriptionKind kind)
{
    return subscriber->end > 0 && subscriber->kind == kind;
}

int feedback_count(const Feedback *feedback, SubscriptionKind kind)
{
    int count = 0;
    for (int i = 0; i < MAX_SUBSCRIBERS; i++) {
        count += is_subscribed(&feedback->subscribers[i], kind);
    }
    return count;
}

void feedback_send(const Feedback *feedback, Server *server, SubscriptionKind kind,
                   const Message *message)
{
    for (int i = 0; i < MAX_SUBSCRIBERS; i++) {
        if (is_subscribed(&feedback->subscribers[i], kind)) {
            server_send(server, &feedback->subscribers[i].to, message);
        }
    }
}

/* --- Changes ------------------------------------------------------------------------------- */

/* The origin's own mark is cleared: what it would be sent now is its own value. */
static void mark(Feedback *feedback, size_t item, const Peer *origin)
{
    for (int i = 0; i < MAX_SUBSCRIBERS; i++) {
        Subscriber *subscriber = &feedback->subscribers[i];
        if (is_subscribed(subscriber, SUBSCRIBE_CHANGES)) {
            subscriber->marked[item] =
                !origin || (!endpoint_same(&origin->endpoint, &subscriber->from) &&
                            !endpoint_same(&origin->endpoint, &subscriber->to.endpoint));
        }
    }
}

static void mark_room(Feedback *feedback, const Acoustics *after, const Acoustics *before,
                      const Peer *origin)
{
    for (int i = 0; i < ROOM_PARAM_COUNT; i++) {
        double is[ROOM_BANDS];
        double was[ROOM_BANDS];
        const int count = room_param_get(after, &room_params[i], is);
        bool same = count == room_param_get(before, &room_params[i], was);
        for (int n = 0; same && n < count; n++) {
            same = is[n] == was[n];
        }
        if (!same) {
            mark(feedback, slot_count() + i, origin);
        }
    }
}

static size_t playback_item(int id, PlaybackPart part)
{
    return slot_count() + FIRST_PLAYBACK + (size_t)(id - 1) * PLAYBACK_PARTS + part;
}

static void mark_playback(Feedback *feedback, const Change *change, const Change *before,
                          const Peer *origin)
{
    const int id = change->index;
    const Sound *is = change->data;
    const Sound *was = before->data;
    const bool playing = is && !is->paused;
    if (strcmp(is ? is->file : "", was ? was->file : "") != 0) {
        mark(feedback, playback_item(id, PLAYBACK_FILE), origin);
    }
    if (playing != feedback->playing[id - 1]) {
        mark(feedback, playback_item(id, PLAYBACK_PLAY), playing ? origin : NULL);
    }
    feedback->playing[id - 1] = playing;
    mark(feedback, playback_item(id, PLAYBACK_TIME), origin);
}

static void mark_group_gains(Feedback *feedback, const Groups *after, const Groups *before,
                             const Peer *origin)
{
    for (int i = 0; i < after->count; i++) {
        const Group *is = &after->list[i];
        const Group *was = &before->list[i];
        if (i < before->count && is->gain_db != was->gain_db) {
            mark(feedback, slot_count() + FIRST_GROUP + i, origin);
        }
    }
}

static void mark_sends(Feedback *feedback, const Layout *layout, const Change *change,
                       const Change *before, const Peer *origin)
{
    const size_t first = slot_count() + FIRST_SEND + (size_t)(change->index - 1) * MAX_ARRAYS;
    for (int i = 0; layout && i < layout->array_count; i++) {
        const ArraySend *send = sends_find(change->data, layout->arrays[i].name);
        if (send && send->db != sends_db(before->data, send->array)) {
            mark(feedback, first + i, origin);
        }
    }
}

void feedback_changed(Feedback *feedback, const Layout *layout, const Change *change,
                      const Change *before, const Peer *origin)
{
    if (change->kind == CHANGE_ACOUSTICS) {
        mark_room(feedback, change->data, before->data, origin);
    } else if (change->kind == CHANGE_SOUND) {
        mark_playback(feedback, change, before, origin);
    } else if (change->kind == CHANGE_SENDS) {
        mark_sends(feedback, layout, change, before, origin);
    } else if (change->kind == CHANGE_GROUPS) {
        mark_group_gains(feedback, change->data, before->data, origin);
    } else if ((change_param(change) && change_kinds[change->kind].owner) ||
               change->kind == CHANGE_NAME || change->kind == CHANGE_CUE) {
        mark(feedback, change_slot(change, MAX_SOURCES, MAX_CHANNEL), origin);
    }
}

/* Writes a setting's address and values, and returns how many those are: 0 for an array that has
 * gone. */
static int describe_slot(const Show *show, int slot, char *address, Value *values)
{
    const Change which = change_at_slot(slot, MAX_SOURCES, MAX_CHANNEL);
    const ChangeKindInfo *kind = &change_kinds[which.kind];
    const Param *param = change_param(&which);
    const char *name = param ? param->name : (which.kind == CHANGE_CUE ? "recall" : "name");
    if (kind->scope == FOR_SHOW) {
        snprintf(address, MAX_ADDRESS_BYTES, "/wfs/%s/%s", kind->owner, name);
    } else if (kind->scope == FOR_EACH_ARRAY) {
        const Layout *layout = show_layout(show);
        if (which.index > layout->array_count) {
            return 0;
        }
        snprintf(address, MAX_ADDRESS_BYTES, "/wfs/%s/%s/%s", kind->owner,
                 layout->arrays[which.index - 1].name, name);
    } else {
        snprintf(address, MAX_ADDRESS_BYTES, "/wfs/%s/%d/%s", kind->owner, which.index, name);
    }
    const Setting setting = show_setting(show, &which);
    if (!param) {
        values[0] = (Value)TEXT(setting.change.data ? setting.change.data : "");
        return 1;
    }
    return param_values(param, show_answer(show, &setting), values);
}

static int describe_room_param(const Show *show, const RoomParam *param, char *address,
                               Value *values)
{
    const Acoustics acoustics = show_acoustics(show);
    snprintf(address, MAX_ADDRESS_BYTES, "/wfs/%s%s%s", param->part, param->name ? "/" : "",
             param->name ? param->name : "");
    return room_param_values(&acoustics, param, values);
}

static int describe_send(const Show *show, int item, char *address, Value *values)
{
    const int id = item / MAX_ARRAYS + 1;
    const char *name = show_layout(show)->arrays[item % MAX_ARRAYS].name;
    snprintf(address, MAX_ADDRESS_BYTES, "/wfs/source/%d/send/%s", id, name);
    values[0] = (Value)NUMBER(sends_db(show_data(show, CHANGE_SENDS, id), name));
    return item % MAX_ARRAYS < show_layout(show)->array_count;
}

/* Returns 0 for a group or an array that has gone. */
static int describe_other(const Show *show, int item, char *address, Value *values)
{
    if (item >= FIRST_SEND) {
        return describe_send(show, item - FIRST_SEND, address, values);
    }
    if (item < FIRST_GROUP) {
        return describe_room_param(show, &room_params[item], address, values);
    }
    if (item < FIRST_PLAYBACK) {
        const Groups *groups = show_data(show, CHANGE_GROUPS, 0);
        const Group *group = &groups->list[item - FIRST_GROUP];
        snprintf(address, MAX_ADDRESS_BYTES, "/wfs/group/%s/gain_db", group->config.name);
        values[0] = (Value)NUMBER(group->gain_db);
        return item - FIRST_GROUP < groups->count;
    }
    static const char *const names[PLAYBACK_PARTS] = {"file", "play", "time"};
    const int id = (item - FIRST_PLAYBACK) / PLAYBACK_PARTS + 1;
    const PlaybackPart part = (item - FIRST_PLAYBACK) % PLAYBACK_PARTS;
    const SoundState playback = show_sound_state(show, id);
    snprintf(address, MAX_ADDRESS_BYTES, "/wfs/source/%d/%s", id, names[part]);
    values[0] = sound_state_value(&playback, part);
    return 1;
}

/* Goes on from where the last tick stopped, so that busy sources cannot starve the rest. */
static void send_changes(Subscriber *subscriber, const Show *show, Server *server)
{
    const size_t slots = slot_count();
    bool *marked = subscriber->marked;
    for (int sent = 0; sent < CHANGES_PER_TICK; sent++) {
        const size_t from = subscriber->cursor;
        bool *found = memchr(marked + from, true, slots + OTHER_ITEMS - from);
        found = found ? found : memchr(marked, true, from);
        if (!found) {
            return;
        }
        const size_t item = found - marked;
        char address[MAX_ADDRESS_BYTES];
        Value values[ROOM_BANDS];
        const int count = item < slots ? describe_slot(show, (int)item, address, values)
                                       : describe_other(show, (int)(item - slots), address, values);
        if (count > 0) {
            server_send(server, &subscriber->to, &(Message){address, values, count});
        }
        *found = false;
        subscriber->cursor = item;
    }
}

/* --- Readings ------------------------------------------------------------------------------ */

static void send_motion(Feedback *feedback, const Show *show, Server *server, int id)
{
    const Setting position = show_setting(show, &(Change){CHANGE_SOURCE, id, .key = KEY_POSITION});
    const bool moving = position.change.kind == CHANGE_PATH ||
                        setting_is_gliding(&position, show_clock(show) - SETTLING_SECONDS);
    const Vec now = show_position(show, id);
    Vec *last = &feedback->positions[id - 1];
    if (moving && vec_distance(now, *last) > LEAST_MOTION) {
        char address[MAX_ADDRESS_BYTES];
        snprintf(address, sizeof address, "/wfs/source/%d/current", id);
        feedback_send(feedback, server, SUBSCRIBE_CHANGES,
                      &(Message){address, VALUES(NUMBER(now.x), NUMBER(now.y), NUMBER(now.z))});
        *last = now;
    }
}

/* A file also stops by itself. */
static void follow_playback(Feedback *feedback, const Show *show, int id)
{
    const bool playing = show_sound_state(show, id).playing;
    if (playing != feedback->playing[id - 1]) {
        mark(feedback, playback_item(id, PLAYBACK_PLAY), NULL);
    }
    if (playing && feedback->ticks % TICKS_PER_TIME == 0) {
        mark(feedback, playback_item(id, PLAYBACK_TIME), NULL);
    }
    feedback->playing[id - 1] = playing;
}

static void send_meters(const Feedback *feedback, const Engine *engine, Server *server,
                        bool sources)
{
    const EngineInfo *info = engine_info(engine);
    const char *address = sources ? "/wfs/meters/sources" : "/wfs/meters/speakers";
    const int last = sources ? info->sources : info->first_channel + info->channels - 1;
    for (int first = sources ? 1 : info->first_channel; first <= last;
         first += METERS_PER_MESSAGE) {
        Value values[1 + METERS_PER_MESSAGE] = {INTEGER(first)};
        int count = 1;
        for (int n = first; n <= last && count <= METERS_PER_MESSAGE; n++) {
            const float level =
                sources ? engine_source(engine, n).level : engine_channel_level(engine, n);
            values[count++] = (Value)NUMBER(db_from_gain(level));
        }
        feedback_send(feedback, server, SUBSCRIBE_CHANGES, &(Message){address, values, count});
    }
}

static void send_readings(Feedback *feedback, const Show *show, Server *server)
{
    for (int id = 1; id <= show_source_count(show); id++) {
        send_motion(feedback, show, server, id);
        follow_playback(feedback, show, id);
    }
    if (show_engine(show) && feedback->ticks % 2 == 0) {
        send_meters(feedback, show_engine(show), server, true);
        send_meters(feedback, show_engine(show), server, false);
    }
}

void feedback_run(Feedback *feedback, const Show *show, Server *server)
{
    if (feedback_next(feedback) > 0) {
        return;
    }
    const double now = clock_steady();
    feedback->next_tick = now + 1.0 / TICKS_PER_SECOND;
    feedback->ticks++;
    for (int i = 0; i < MAX_SUBSCRIBERS; i++) {
        Subscriber *subscriber = &feedback->subscribers[i];
        if (subscriber->end <= now || !server_reaches(server, &subscriber->to)) {
            subscriber->end = 0;
        } else if (subscriber->kind == SUBSCRIBE_CHANGES) {
            send_changes(subscriber, show, server);
        } else if (subscriber->kind == SUBSCRIBE_WONDER &&
                   feedback->ticks % TICKS_PER_SECOND == 0) {
            const Value count = INTEGER((double)subscriber->cursor++);
            server_send(server, &subscriber->to,
                        &(Message){"/WONDER/stream/visual/ping", &count, 1});
        }
    }
    if (feedback_count(feedback, SUBSCRIBE_CHANGES) > 0) {
        send_readings(feedback, show, server);
    }
}

double feedback_next(const Feedback *feedback)
{
    for (int i = 0; i < MAX_SUBSCRIBERS; i++) {
        if (feedback->subscribers[i].end > 0) {
            return feedback->next_tick - clock_steady();
        }
    }
    return INFINITY;
}
