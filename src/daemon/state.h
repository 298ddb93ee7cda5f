/* --state: keeps the show in a file, so that it survives a crash or a power cut. For the control
 * thread; the disk is written from another. */
#pragma once

#include "daemon/task.h"
#include "show/show.h"

#include <cjson/cJSON.h>
#include <limits.h>

/* Starts zeroed, but for `task.wake`. */
typedef struct {
    char path[PATH_MAX]; /* empty keeps no state */
    uint64_t revision;   /* of the show, when it was last handed to the writer */
    double saved_at;
    Error trouble; /* why the last write failed; empty if it did not */

    Task task; /* the writer, and what is its own while it runs */
    cJSON *json;
    bool written;
    Error error;
} State;

/* Brings the show back if the file exists. One that cannot be used is renamed, and reported in the
 * log. */
void state_restore(State *state, const char *path, Show *show);

/* Saves if it is time to. Call it at least ten times a second. */
void state_run(State *state, Show *show);

/* Saves now, and waits. False if the disk does not answer, and the writer is still running. */
bool state_end(State *state, Show *show);
