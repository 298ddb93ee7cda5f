#include "osc/feedback.h"

#include "formats/acoustics_settings.h"
#include "model/units.h"
#include "osc/control_state.h"

#include <stdio.h>
#include <string.h>

enum { TICKS_PER_SECOND = 20, CHANGES_PER_TICK = 256, METERS_PER_MESSAGE = 256 };

static Listener *find_place(Feedback *feedback, ListenKind kind, const Endpoint *to)
{
    Listener *unused = NULL;
    for (int i = 0; i < MAX_LISTENERS; i++) {
        Listener *listener = &feedback->listeners[i];
        if (listener->end == 0) {
            unused = listener;
        } else if (listener->kind == kind && endpoint_same(&listener->to.endpoint, to)) {
            return listener;
        }
    }
    return unused;
}

bool feedback_lease(Feedback *feedback, ListenKind kind, const Peer *peer, int port, double seconds,
                    Error *error)
{
    if (!peer->socket) {
        return error_set(error, "only an OSC client can be sent messages");
    }
    Peer to = *peer;
    if (port > 0 && !to.endpoint.tcp) {
        to.endpoint.port = port;
    }
    Listener *listener = find_place(feedback, kind, &to.endpoint);
    if (!listener) {
        return seconds == 0 ||
               error_set(error, "already %d subscribers and watchers; try again when a lease ends",
                         MAX_LISTENERS);
    }
    if (listener->end == 0) {
        memset(listener, 0, sizeof *listener);
    }
    listener->end = seconds > 0 ? clock_steady() + seconds : 0;
    listener->kind = kind;
    listener->to = to;
    listener->from = peer->endpoint;
    return true;
}

static bool listens(const Listener *listener, ListenKind kind)
{
    return listener->end > 0 && listener->kind == kind;
}

int feedback_count(const Feedback *feedback, ListenKind kind)
{
    int count = 0;
    for (int i = 0; i < MAX_LISTENERS; i++) {
        count += listens(&feedback->listeners[i], kind);
    }
    return count;
}

/* The origin's own mark is cleared: what it would be sent now is its own value. */
static void mark(Feedback *feedback, size_t item, const Peer *origin)
{
    for (int i = 0; i < MAX_LISTENERS; i++) {
        Listener *listener = &feedback->listeners[i];
        if (listens(listener, LISTEN_CHANGES)) {
            listener->marked[item] =
                !origin || (!endpoint_same(&origin->endpoint, &listener->from) &&
                            !endpoint_same(&origin->endpoint, &listener->to.endpoint));
        }
    }
}

void feedback_changed(Feedback *feedback, const Change *change, const Peer *origin)
{
    const int kind = (int)change->kind;
    if (kind == CHANGE_SOURCE) {
        mark(feedback, (change->index - 1) * ITEMS_PER_SOURCE + change->key, origin);
    } else if (kind == CHANGE_MASTER_GAIN_DB || kind == CHANGE_MASTER_MUTE) {
        mark(feedback, ITEM_MASTER + kind - CHANGE_MASTER_GAIN_DB, origin);
    } else {
        mark(feedback, ITEM_CHANNELS + 3 * (change->index - 1) + kind - CHANGE_SPEAKER_GAIN_DB,
             origin);
    }
}

void feedback_renamed(Feedback *feedback, int id, const Peer *origin)
{
    mark(feedback, (id - 1) * ITEMS_PER_SOURCE + KEY_COUNT, origin);
}

void feedback_acoustics(Feedback *feedback, const Acoustics *before, const Acoustics *after,
                        const Peer *origin)
{
    if (feedback_count(feedback, LISTEN_CHANGES) == 0) {
        return;
    }
    cJSON *old = acoustics_settings(before);
    cJSON *new = acoustics_settings(after);
    for (int i = 0; i < ROOM_ROUTES; i++) {
        const char *name = wfs_room_setting(&wfs_room_routes[i]);
        const cJSON *was = cJSON_GetObjectItem(old, name);
        const cJSON *is = cJSON_GetObjectItem(new, name);
        if ((was || is) && !cJSON_Compare(was, is, true)) {
            mark(feedback, ITEM_ROOM + i, origin);
        }
    }
    cJSON_Delete(old);
    cJSON_Delete(new);
}

void feedback_recalled(Feedback *feedback, const Peer *origin)
{
    mark(feedback, ITEM_RECALL, origin);
}

static void item_address(size_t item, char *address)
{
    static const char *const settings[] = {"gain_db", "mute", "test"};
    if (item < ITEM_CHANNELS) {
        const size_t key = item % ITEMS_PER_SOURCE;
        snprintf(address, MAX_ADDRESS_BYTES, "/wfs/source/%zu/%s", item / ITEMS_PER_SOURCE + 1,
                 key < KEY_COUNT ? source_params[key].name : "name");
    } else if (item < ITEM_MASTER) {
        snprintf(address, MAX_ADDRESS_BYTES, "/wfs/speaker/%zu/%s", (item - ITEM_CHANNELS) / 3 + 1,
                 settings[(item - ITEM_CHANNELS) % 3]);
    } else if (item < ITEM_ROOM) {
        snprintf(address, MAX_ADDRESS_BYTES, "/wfs/master/%s", settings[item - ITEM_MASTER]);
    } else if (item < ITEM_RECALL) {
        snprintf(address, MAX_ADDRESS_BYTES, "%s", wfs_room_routes[item - ITEM_ROOM].address);
    } else {
        snprintf(address, MAX_ADDRESS_BYTES, "/wfs/scene/recall");
    }
}

/* Goes on from where the last tick stopped, so that busy sources cannot starve the rest. */
static void send_changes(Control *control, Listener *listener)
{
    for (int sent = 0; sent < CHANGES_PER_TICK; sent++) {
        bool *item =
            memchr(listener->marked + listener->cursor, true, ITEM_COUNT - listener->cursor);
        item = item ? item : memchr(listener->marked, true, listener->cursor);
        if (!item) {
            return;
        }
        char address[MAX_ADDRESS_BYTES];
        *item = false;
        listener->cursor = item - listener->marked;
        item_address(listener->cursor, address);
        dispatch_tell(control, &listener->to, address);
    }
}

static void tell_subscribers(Control *control, const Message *message)
{
    for (int i = 0; i < MAX_LISTENERS; i++) {
        const Listener *listener = &control->feedback.listeners[i];
        if (listens(listener, LISTEN_CHANGES)) {
            server_send(control->server, &listener->to, message);
        }
    }
}

static void send_motion(Control *control, int id)
{
    const Show *show = control->show;
    const ShowGlide *glide = &show->glides[id - 1][KEY_POSITION];
    const bool gliding = glide->seconds > 0 && show_clock(show) < glide->start + glide->seconds + 1;
    const Vec now = show_position(show, id);
    Vec *last = &control->feedback.positions[id - 1];
    if ((gliding || show->scene->sources[id - 1].path) && vec_distance(now, *last) > 1e-4) {
        char address[MAX_ADDRESS_BYTES];
        snprintf(address, sizeof address, "/wfs/source/%d/current", id);
        tell_subscribers(control,
                         &(Message){address, VALUES(NUMBER(now.x), NUMBER(now.y), NUMBER(now.z))});
        *last = now;
    }
}

static float source_level(const Engine *engine, int id)
{
    return engine_source(engine, id).level;
}

static void send_meters(Control *control, const char *address, int first, int last,
                        float (*level)(const Engine *, int))
{
    for (; first <= last; first += METERS_PER_MESSAGE) {
        Value values[1 + METERS_PER_MESSAGE] = {INTEGER(first)};
        int count = 1;
        for (int n = first; n <= last && count <= METERS_PER_MESSAGE; n++) {
            values[count++] = (Value)NUMBER(db_from_gain(level(control->show->engine, n)));
        }
        tell_subscribers(control, &(Message){address, values, count});
    }
}

static void send_readings(Control *control)
{
    const Show *show = control->show;
    for (int id = 1; id <= show->source_count; id++) {
        send_motion(control, id);
    }
    if (show->engine && control->feedback.ticks % 2 == 0) {
        const EngineInfo *info = engine_info(show->engine);
        send_meters(control, "/wfs/meters/sources", 1, info->sources, source_level);
        send_meters(control, "/wfs/meters/speakers", info->first_channel,
                    info->first_channel + info->channels - 1, engine_channel_level);
    }
}

void feedback_run(Control *control)
{
    Feedback *feedback = &control->feedback;
    if (feedback_next(feedback) > 0) {
        return;
    }
    const double now = clock_steady();
    feedback->next_tick = now + 1.0 / TICKS_PER_SECOND;
    feedback->ticks++;
    for (int i = 0; i < MAX_LISTENERS; i++) {
        Listener *listener = &feedback->listeners[i];
        if (listener->end <= now || !server_reaches(control->server, &listener->to)) {
            listener->end = 0;
        } else if (listener->kind == LISTEN_CHANGES) {
            send_changes(control, listener);
        } else if (listener->kind == LISTEN_WONDER && feedback->ticks % TICKS_PER_SECOND == 0) {
            const Value count = INTEGER((double)listener->cursor++);
            server_send(control->server, &listener->to,
                        &(Message){"/WONDER/stream/visual/ping", &count, 1});
        }
    }
    if (feedback_count(feedback, LISTEN_CHANGES) > 0) {
        send_readings(control);
    }
}

double feedback_next(const Feedback *feedback)
{
    for (int i = 0; i < MAX_LISTENERS; i++) {
        if (feedback->listeners[i].end > 0) {
            return feedback->next_tick - clock_steady();
        }
    }
    return INFINITY;
}
