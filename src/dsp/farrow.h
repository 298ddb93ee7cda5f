/* The costly half of fractional delay, done once for each beam (a Farrow structure). */
#pragma once

#include "dsp/kernel.h"

enum { FARROW_DELAY = 11, FARROW_HISTORY = 2 * FARROW_DELAY };

typedef struct {
    float taps[PLANES][FARROW_DELAY + 1]; /* from the centre out; odd planes are antisymmetric */
    bool coarse;
} Farrow;

/* A term's taps, from the centre out. Only the slope needs many: the other terms are smooth over
 * frequency, or small. */
INLINE int farrow_term_length(int term, bool coarse)
{
    if (coarse) {
        return term == 1 ? 7 : 4;
    }
    return term == 1 ? FARROW_DELAY + 1 : 7;
}

/* The same at every rate: accurate to 0.4 of it. A coarse one is for reflections: it makes a
 * quadratic with shorter filters, in half of the time, and errs by about 1% at a quarter of the
 * rate. */
void farrow_design(Farrow *farrow, bool coarse);

/* Writes `frames` (a multiple of LANES) to each plane, so that the cubic of kernel.h at index i
 * and t is the signal at i - FARROW_DELAY + t. `signal` has FARROW_HISTORY older frames
 * before it. Real-time safe. */
void farrow_run(const Farrow *farrow, const float *signal, int frames, float *planes,
                size_t stride);
