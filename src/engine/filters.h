/* A source's `filters`: an FIR to each channel, ready for any engine that runs at one rate. */
#pragma once

#include "base/error.h"
#include "dsp/convolver.h"
#include "model/fir_set.h"

/* Frames by which a filter's first tap follows the input, on any layout. */
enum { FILTERS_LATENCY = 43 };

typedef struct {
    int channels;          /* 0 for filters that play nothing */
    size_t length;         /* of each response */
    Response *responses[]; /* from channel 1; NULL for a silent one */
} Filters;

/* Shared memory. It takes some milliseconds, or seconds to change the rate, on any thread but the
 * audio thread. A NULL `set` gives filters that play nothing. NULL on failure. */
Filters *filters_new(const FirSet *set, double rate, Error *error);

/* Refuses those for another number of channels, in the name of their file. */
bool filters_suit(int filter_count, int channels, const char *file, Error *error);
