/* Delay-and-sum: the loop in which the renderer spends most of its time.
 *
 * A beam's signal is held as four planes, the coefficients of a cubic that gives it between its
 * samples (farrow.h). A pair, one beam and one loudspeaker, reads them along a straight ramp of
 * delay and gain for one tick. For each frame n of the tick:
 *
 *     u = phase + n step                          fixed point, PHASE_BITS after the point
 *     i = start + n + floor(u),  f = 1 + frac(u)
 *     sum[n] += (gain + n slope) (p0[i] + f (p1[i] + f (p2[i] + f p3[i])))
 *
 * Nothing carries from one frame to the next, so a tick may be split anywhere. */
#pragma once

#include "vectorise.h"

#include <stdbool.h>
#include <stdint.h>

enum {
    TICK = 128, /* frames */
    TILE = 32,  /* loudspeakers whose sums stay in the first-level cache together */
    PLANES = 4,
    PHASE_BITS = 23, /* a float's mantissa, so that f needs no conversion */
    MAX_DRIFT = 64,  /* frames by which a delay may change in a tick */
    READ_SPAN = TICK + MAX_DRIFT + 3 * LANES, /* a pair loads no further than this from `start` */
};

/* The pairs of one beam and one tile. u stays from 0 to MAX_DRIFT + 2 for the whole tick. */
typedef struct {
    int32_t start[TILE], phase[TILE], step[TILE];
    float gain[TILE], slope[TILE];
} Pairs;

typedef struct {
    const float *planes; /* aligned to 64 bytes; plane k starts at k * stride */
    size_t stride;       /* a multiple of LANES */
    const Pairs *pairs;
    uint32_t active;     /* a bit for each pair to render */
    int from, to;        /* frames of the tick; multiples of LANES */
    float (*sums)[TICK]; /* one row for each pair, aligned to 64 bytes */
} Mix;

typedef struct {
    const char *name;
    bool (*runs_here)(void);
    void (*mix)(const Mix *mix); /* real-time safe */
} Kernel;

/* Best first. The last is the scalar one, which defines the result and runs anywhere. */
extern const Kernel kernels[];
extern const int kernel_count;

/* The named kernel, or for NULL the best. NULL if it is unknown or this CPU cannot run it. */
const Kernel *kernel_find(const char *name);

void mix_scalar(const Mix *mix);
void mix_avx2(const Mix *mix);
void mix_avx512(const Mix *mix);
void mix_neon(const Mix *mix);

/* Frames `from` to `to` of one pair, one at a time. */
void mix_frames(const Mix *mix, int pair, int from, int to);
