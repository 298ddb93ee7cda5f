/* Delay-and-sum: the loop in which the renderer spends most of its time.
 *
 * A beam's signal is held as four planes, the coefficients of a cubic that gives it between its
 * samples (farrow.h). A pair, one beam and one loudspeaker, reads them along a straight ramp of
 * delay and gain for one tick. For each frame n of the tick:
 *
 *     u = phase + n step                            fixed point, PHASE_BITS after the point
 *     i = start + n + whole,  t = u - whole - 1/2   whole = floor(u)
 *     sum[n] += (gain + n slope) (p0[i] + t (p1[i] + t (p2[i] + t p3[i])))
 *
 * A coarse beam has no p3, which saves a quarter of the loads.
 * A slow pair takes `whole` from the middle of each group of frames (pair_group()). The cubic then
 * reaches up to 1/16 of a frame beyond its own, which costs little accuracy, and a group is plain
 * loads.
 * Nothing carries from one group to the next, so a tick may be split between any two. */
#pragma once

#include "base/vectorise.h"

#include <stdbool.h>
#include <stdint.h>

enum {
    TICK = 128, /* frames */
    TILE = 32,  /* loudspeakers whose sums stay in the first-level cache together */
    PLANES = 4,
    COARSE_PLANES = 3,
    PHASE_BITS = 23,                   /* a float's mantissa, so that t needs no conversion */
    SLOW_STEP = 1 << (PHASE_BITS - 7), /* at most; 2.7 m/s */
    MAX_DRIFT = 64,                    /* frames by which a delay may change in a tick */
    READ_SPAN = TICK + MAX_DRIFT + 3 * LANES, /* a pair loads no further than this from `start` */
};

/* The pairs of one beam and one tile. u stays from 0 to MAX_DRIFT + 2 for the whole tick.
 * Gain and slope come from pair_ramp(). */
typedef struct {
    int32_t start[TILE], phase[TILE], step[TILE];
    float gain[TILE], slope[TILE];
} Pairs;

/* The frames that share one `whole`. */
INLINE int pair_group(const Pairs *pairs, int pair)
{
    const int32_t speed = abs(pairs->step[pair]);
    if (speed <= SLOW_STEP) {
        return LANES;
    }
    return speed <= 2 * SLOW_STEP ? OCTET : 1;
}

/* Rounds a ramp of gain so that every value on it is a float. A kernel may then add up its steps,
 * and still get the same from any starting frame. */
INLINE void pair_ramp(float from, float to, float *gain, float *slope)
{
    const float rounder = 4 * greater(__builtin_fabsf(from), __builtin_fabsf(to));
    *gain = (from + rounder) - rounder;
    *slope = ((to - from) * (1.0F / TICK) + rounder) - rounder;
}

typedef struct {
    const float *planes; /* aligned to 64 bytes; plane k starts at k * stride */
    size_t stride;       /* a multiple of LANES */
    const Pairs *pairs;
    bool coarse;
    uint32_t active;     /* a bit for each pair to render */
    int from, to;        /* frames of the tick; multiples of LANES */
    float (*sums)[TICK]; /* one row for each pair, aligned to 64 bytes */
    /* What the next mix will read, which is fetched meanwhile: LANES more frames of each plane
     * with each pair, from `next` on, in a ring of `ring` frames. */
    const float *next_planes;
    bool next_coarse;
    int next, ring;
} Mix;

INLINE int plane_count(bool coarse)
{
    return coarse ? COARSE_PLANES : PLANES;
}

typedef struct {
    const float *at[PLANES];
    bool coarse;
} Planes;

INLINE Planes planes_from(const Mix *mix, int index)
{
    Planes planes = {{mix->planes + index}, mix->coarse};
    for (int k = 1; k < PLANES; k++) {
        planes.at[k] = planes.at[k - 1] + mix->stride;
        __asm__("" : "+r"(planes.at[k])); /* four bases and one index, not a sum for every load */
    }
    return planes;
}

INLINE void mix_fetch_next(Mix *mix)
{
    for (int k = 0; k < PLANES; k++) {
        const int plane = k < COARSE_PLANES ? k : k - mix->next_coarse;
        __builtin_prefetch(mix->next_planes + plane * mix->stride + mix->next);
    }
    mix->next += LANES;
    mix->next = mix->next < mix->ring + TICK ? mix->next : mix->next - mix->ring;
}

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
