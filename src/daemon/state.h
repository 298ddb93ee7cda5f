/* --state: keeps the show in a file, so that it survives a crash or a power cut. For the control
 * thread; the disk is written from another. */
#pragma once

#include "show/background.h"
#include "show/show.h"

/* Starts zeroed. */
typedef struct {
    char path[PATH_MAX]; /* empty keeps no state */
    Error trouble;       /* why the last write failed; empty if it did not */
    BackgroundJob *writer;
    double written_at; /* by the steady clock, when a write last began */

    /* Of the last copy of the show. */
    uint64_t revision;
    double clock, saved;
    const Scene *recalled; /* held */
    uint64_t events_number;
    bool moved;   /* it was changing with time */
    size_t bytes; /* of its file; the writer's while that runs */
} State;

/* Brings the show back if the file exists. One that cannot be used is renamed, and reported in the
 * log. */
void state_restore(State *state, const char *path, Show *show);

/* Saves if it is time to. Call it at least ten times a second. */
void state_run(State *state, Show *show);

/* Saves now, and waits. False if the disk does not answer, and the writer is still running. */
bool state_end(State *state, Show *show);
