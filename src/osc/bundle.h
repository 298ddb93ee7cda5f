/* Messages that take effect together, and what is to follow if they do. */
#pragma once

#include "osc/control.h"
#include "osc/wire/packet.h"
#include "osc/wire/peer.h"

typedef struct {
    Peer peer;        /* zeroed for a sender inside the program, */
    const char *name; /* which has a name, */
    cJSON *replies;   /* and may have a list for its answers */
} Sender;

/* Something besides a change, such as an answer. */
typedef void RunEffect(Control *control, const Sender *sender, const void *data);
typedef struct Effect Effect;

typedef enum {
    BUNDLE_NEW,
    BUNDLE_UNHEARD,   /* timed, and with nothing to schedule: it is performed when it is due */
    BUNDLE_SCHEDULED, /* the show has its changes */
    BUNDLE_PERFORMED, /* and has made them */
} BundleState;

typedef struct Bundle {
    Sender sender;
    const Slice *slices;            /* from the network, */
    const ControlCommand *commands; /* or else from inside the program */
    size_t count;

    BackgroundJob *jobs;
    Effect *effects, *last_effect;
    bool answers;    /* some of its effects are answers */
    bool uses_disk;  /* it has had jobs */
    bool only_saves; /* it waits for a job, and will then change nothing that is heard */

    /* For one that is kept. */
    BundleState state;
    struct Bundle *next;
    size_t bytes;
} Bundle;

/* Seconds since 1970; 0 for at once. */
static inline double bundle_due(const Bundle *bundle)
{
    return bundle->slices ? bundle->slices[0].due : 0;
}

/* Returns `size` bytes for the effect's data. NULL without memory. */
void *bundle_add_effect(Bundle *bundle, RunEffect *run, size_t size);

/* Forgets those after `kept`, or all if that is NULL. */
void bundle_forget_effects(Bundle *bundle, Effect *kept);
void bundle_run_effects(Control *control, Bundle *bundle);

/* The memory that a copy takes. */
size_t bundle_bytes(const Bundle *bundle);

/* A copy that outlives the packet, and takes over the jobs. NULL without memory. */
Bundle *bundle_keep(Bundle *bundle);
void bundle_free(Bundle *kept);

/* In PEER_TEXT_BYTES. */
void sender_describe(const Sender *sender, char *text);
