/* An engine with the ports and scratch memory that the audio thread needs to run it. A reload
 * builds a second deck and fades over to it. */
#pragma once

#include "daemon/setup.h"
#include "engine/engine.h"

#include <stdatomic.h>

/* The audio thread works through a period in pieces of at most this many frames. */
enum { CHUNK_FRAMES = 1024 };

typedef struct {
    Engine *engine;
    EngineInfo info;
    void *inputs[MAX_SOURCES]; /* the back end's ports */
    void **outputs;            /* one for each of info.channels */

    /* The audio thread's. */
    float **buffers; /* the outputs' memory in this cycle */
    float **targets; /* where the engine writes this chunk */
    float *scratch;  /* CHUNK_FRAMES for each channel */
    /* When frame 0 of the engine would have begun, by the back end's clock, if no cycle had been
     * lost. NaN before the first cycle. */
    _Atomic double origin;
} Deck;

/* Slow. The ports are left for the back end to fill in. The setup's layout outlives the deck. */
Deck *deck_new(const Setup *setup, double rate, int priority, Error *error);
void deck_free(Deck *deck);
