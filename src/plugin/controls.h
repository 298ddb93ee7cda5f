/* What one panner's audio thread and the sender's thread tell each other. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

/* In the order of their ports in panner.ttl. */
typedef enum {
    CONTROL_SOURCE, /* 0 for none */
    CONTROL_X,
    CONTROL_Y,
    CONTROL_Z,
    CONTROL_GAIN_DB,
    CONTROL_WIDTH,
    CONTROL_MUTE,
    CONTROL_ADDRESS_1,
    CONTROL_ADDRESS_2,
    CONTROL_ADDRESS_3,
    CONTROL_ADDRESS_4,
    CONTROL_PORT,
    CONTROL_COUNT
} PannerControl;

/* How much of the source a panner has taken over. It only grows, and is saved with the project. */
typedef enum {
    CLAIM_NOTHING,  /* x, y, z, gain, width and mute have never left 0 */
    CLAIM_LEVELS,   /* x, y and z have not */
    CLAIM_POSITION, /* all six are the panner's */
} PannerClaim;

typedef struct {
    float controls[CONTROL_COUNT];
    int claim;        /* a PannerClaim */
    unsigned refresh; /* changes when the whole state is to be sent again */
    bool active;      /* the host runs it in real time */
    bool rolling;     /* the host's transport moves */
} PannerState;

/* The values of the status port. */
typedef enum { DAEMON_OFFLINE, DAEMON_ONLINE, DAEMON_REFUSES } DaemonStatus;

enum { EXCHANGE_FRESH = 4 };

/* A triple buffer: each side owns one state, and they swap theirs with the spare. */
typedef struct {
    PannerState states[3];
    int writing, reading;
    atomic_int spare;  /* its index, with EXCHANGE_FRESH if the writer had it last */
    atomic_int status; /* a DaemonStatus, for the audio thread */
} PannerExchange;

static inline void exchange_init(PannerExchange *exchange)
{
    *exchange = (PannerExchange){.writing = 0, .reading = 1, .spare = 2};
}

/* For the host's threads, one at a time. Real-time safe. */
static inline void exchange_write(PannerExchange *exchange, const PannerState *state)
{
    exchange->states[exchange->writing] = *state;
    const int spare = atomic_exchange(&exchange->spare, exchange->writing | EXCHANGE_FRESH);
    exchange->writing = spare & ~EXCHANGE_FRESH;
}

/* For the sender's thread: the latest state, which lasts until the next call. */
static inline const PannerState *exchange_read(PannerExchange *exchange)
{
    if (exchange->spare & EXCHANGE_FRESH) {
        exchange->reading = atomic_exchange(&exchange->spare, exchange->reading) & ~EXCHANGE_FRESH;
    }
    return &exchange->states[exchange->reading];
}
