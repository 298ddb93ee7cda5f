/* Peers that have asked to be sent things, each on a lease. Changes are only marked as they
 * happen, and go out on a slow tick, so a flood of them collapses to the latest. */
#pragma once

#include "osc/control.h"
#include "osc/dialects/routes.h"
#include "osc/wire/server.h"

enum {
    MAX_LISTENERS = 16,
    /* What can be marked: each source's keys and name, each channel's three settings, the master's
     * two, the room and the air, and the name of the last recall. */
    ITEMS_PER_SOURCE = KEY_COUNT + 1,
    ITEM_CHANNELS = MAX_SOURCES * ITEMS_PER_SOURCE,
    ITEM_MASTER = ITEM_CHANNELS + 3 * MAX_CHANNEL,
    ITEM_ROOM = ITEM_MASTER + 2,
    ITEM_RECALL = ITEM_ROOM + ROOM_ROUTES,
    ITEM_COUNT,
};

typedef enum { LISTEN_CHANGES, LISTEN_WATCH, LISTEN_WONDER } ListenKind;

typedef struct {
    double end; /* of its lease, by the steady clock; 0 for a free place */
    ListenKind kind;
    Peer to;
    Endpoint from; /* where its own messages come from */
    bool marked[ITEM_COUNT];
    size_t cursor;
} Listener;

/* Starts zeroed. */
typedef struct {
    Listener listeners[MAX_LISTENERS];
    double next_tick;
    uint64_t ticks;
    Vec positions[MAX_SOURCES]; /* at the last tick */
} Feedback;

/* Starts or renews a lease, or with 0 seconds ends it. A `port` above 0 stands in for the one that
 * a UDP peer sent from. */
bool feedback_lease(Feedback *feedback, ListenKind kind, const Peer *peer, int port, double seconds,
                    Error *error);

int feedback_count(const Feedback *feedback, ListenKind kind);

/* `origin` is not told. It may be NULL. */
void feedback_changed(Feedback *feedback, const Change *change, const Peer *origin);
void feedback_renamed(Feedback *feedback, int id, const Peer *origin);
void feedback_acoustics(Feedback *feedback, const Acoustics *before, const Acoustics *after,
                        const Peer *origin);
void feedback_recalled(Feedback *feedback, const Peer *origin);

void feedback_run(Control *control);

/* Seconds until the next tick; infinite if nobody listens. */
double feedback_next(const Feedback *feedback);
