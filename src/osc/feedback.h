/* Peers that have asked to be sent things, each on a lease. Changes are only marked as they
 * happen, and go out on a slow tick, so a flood of them collapses to the latest. */
#pragma once

#include "osc/wire/server.h"
#include "show/show.h"

enum { MAX_SUBSCRIBERS = 16 };

typedef enum { SUBSCRIBE_CHANGES, SUBSCRIBE_WATCH, SUBSCRIBE_WONDER } SubscriptionKind;

typedef struct {
    double end; /* of its lease, by the steady clock; 0 for a free place */
    SubscriptionKind kind;
    Peer to;
    Endpoint from; /* where its own messages come from */
    bool *marked;  /* for each slot of the show, and then each row of room_params */
    size_t cursor;
} Subscriber;

/* Starts zeroed. */
typedef struct {
    Subscriber subscribers[MAX_SUBSCRIBERS];
    double next_tick;
    uint64_t ticks;
    Vec positions[MAX_SOURCES]; /* at the last tick */
    bool playing[MAX_SOURCES];  /* as last sent */
} Feedback;

/* With 0 seconds it ends. A `port` above 0 stands in for the one that a UDP peer sent from. */
typedef struct {
    SubscriptionKind kind;
    int port;
    double seconds;
} Lease;

void feedback_release(Feedback *feedback);

/* Whether feedback_lease() would start, renew or end it. */
bool feedback_can_lease(Feedback *feedback, const Peer *peer, const Lease *lease, Error *error);
void feedback_lease(Feedback *feedback, const Peer *peer, const Lease *lease);

int feedback_count(const Feedback *feedback, SubscriptionKind kind);

/* `origin` is not told. It may be NULL. */
void feedback_changed(Feedback *feedback, const Layout *layout, const Change *change,
                      const Change *before, const Peer *origin);

void feedback_send(const Feedback *feedback, Server *server, SubscriptionKind kind,
                   const Message *message);

void feedback_run(Feedback *feedback, const Show *show, Server *server);

/* Seconds until the next tick; infinite if nobody listens. */
double feedback_next(const Feedback *feedback);
