/* Bundles that wait for their time tag.
 *
 * Shortly before one is due it is rehearsed, and its changes are ANNOUNCED to the engine for their
 * frame. When it is due it is performed like any other, but what the engine already has is not sent
 * again. So the sound changes on its sample, the show's state never runs ahead, and a rehearsal
 * that was overtaken by other messages is put right. */
#pragma once

#include "osc/dispatch.h"

enum { MAX_WAITING = 4096, MAX_WAITING_BYTES = 4 << 20, MAX_WAIT_SECONDS = 86400 };

typedef struct Waiting Waiting;

/* Starts zeroed. */
typedef struct {
    Waiting *queue[MAX_WAITING]; /* by time, then by arrival */
    size_t count, bytes;
    size_t announced;     /* entries that the engine has changes from */
    uint64_t attachments; /* of the show, when they were announced */
    Waiting *performing;
    Draft ahead; /* the show after all that is announced */
} Timed;

void timed_clear(Timed *timed);

/* Copies the piece. A full queue refuses whichever bundle is due last. */
bool timed_add(Control *control, const Piece *piece, Error *error);

/* Announces and performs what is ready, until the steady clock reaches `deadline`. */
void timed_run(Control *control, double deadline);

/* Seconds until there is something to do; infinite if nothing waits. */
double timed_next(const Timed *timed);

/* To be told of each draft and each change that is applied. True if the engine has the change. */
void timed_follow(Timed *timed, const Draft *applied);
bool timed_claim(Timed *timed, const Change *change);
