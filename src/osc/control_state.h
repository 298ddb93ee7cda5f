/* The inside of a Control, for src/control only. */
#pragma once

#include "osc/control.h"
#include "osc/feedback.h"
#include "osc/rate_limit.h"
#include "osc/recorder.h"
#include "osc/timed.h"
#include "show/cues.h"

/* Senders are hashed to these, so that one's flood is not held against the others. */
enum { ACCOUNTS = 61 };

typedef struct {
    RateLimit errors;  /* that it was sent */
    RateLimit seconds; /* that its costly packets took */
} Account;

struct Control {
    Show *show;
    OscConfig config;
    Server *server;
    Draft draft;
    Timed timed;
    Feedback feedback;
    Cues cues;
    Recorder *recorder; /* or NULL */
    Slice slices[MAX_PACKET_MESSAGES];

    /* What the packet in hand may still cost: [true] to rehearse, [false] to perform. */
    long work[2];
    const Peer *origin; /* of the change being applied, if it asked for just that change */

    char recalled[NAME_BYTES];
    Vec adm_listener[2];

    uint64_t received, refused, unlogged;
    Error last_refusal;
    uint64_t unwatched;
    RateLimit log_limit, watch_limit;
    Account accounts[ACCOUNTS];
};

/* Saves the recording and ends it. If it cannot be saved, it is kept. */
bool control_stop_recording(Control *control, Error *error);
