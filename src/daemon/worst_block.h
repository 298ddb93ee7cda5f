/* The longest that the audio callback has taken in the last seconds, as a share of its period. */
#pragma once

#include "base/realtime.h"

#include <stdatomic.h>

enum { WORST_BLOCK_SECONDS = 5 };

/* From this share on there is little time left for JACK and the driver. */
#define WORST_BLOCK_WARNING 0.8

/* All zero at first. One thread adds to it, and any may read it. Times are in seconds. */
typedef struct {
    struct {
        atomic_llong second;
        _Atomic double share;
    } slots[WORST_BLOCK_SECONDS + 1];
} WorstBlock;

REALTIME void worst_block_add(WorstBlock *worst, double now, double share);

/* Over the present second and the WORST_BLOCK_SECONDS before it. */
double worst_block_read(const WorstBlock *worst, double now);
