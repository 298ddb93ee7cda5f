/* The inside of a Control, for the files of src/osc only. */
#pragma once

#include "osc/bundle.h"
#include "osc/feedback.h"
#include "osc/rate_limit.h"
#include "show/recorder.h"
#include "show/transaction.h"

/* Senders are hashed to these, so that one's flood is not held against the others. */
enum { ACCOUNTS = 61 };

enum { MAX_TIMED = 4096, MAX_BACKLOGS = 32 };

typedef struct {
    RateLimit errors;  /* that it was sent */
    RateLimit seconds; /* that its costly packets took */
} Account;

/* The bundles of one sender, of which the first waits for the disk. */
typedef struct {
    Bundle *first, *last;
    double deadline; /* of the first, by the steady clock */
} SenderBacklog;

struct Control {
    Show *show;
    ControlHost host;
    OscConfig config;
    Server *server;
    Transaction *transaction;
    Feedback feedback;
    Recorder *recorder; /* or NULL */
    bool recording_full;
    BackgroundJob *saving; /* of a recording that is full */
    Error last_backup;     /* a sentence on the last file that a store set aside; may be empty */
    Slice slices[MAX_PACKET_MESSAGES];
    long work; /* that the packet in hand may still cost */

    Bundle *timed[MAX_TIMED]; /* by time, then by arrival */
    size_t timed_count, timed_bytes;
    SenderBacklog backlogs[MAX_BACKLOGS];
    size_t backlog_count, backlog_bytes;

    uint64_t received, refused, unlogged;
    Error last_refusal;
    uint64_t unwatched;
    RateLimit log_limit, watch_limit;
    Account accounts[ACCOUNTS];
};

static inline Account *account_of(Control *control, const Peer *peer)
{
    const IpAddress *host = &peer->endpoint.host;
    const int hash = peer->endpoint.port + 257 * host->bytes[sizeof host->bytes - 1];
    return &control->accounts[hash % ACCOUNTS];
}
