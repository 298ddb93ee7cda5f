/* Runs the interpolator's filters. They are symmetric, so two frames share each multiplication. */
#include "dsp/farrow.h"

#include "base/widened.h"

/* Vectors that share each tap, and give sums that do not wait for each other. */
enum { TOGETHER = WIDTH / PLANES };

INLINE void run_vectors(const Farrow *farrow, bool coarse, const float *centre, int vectors,
                        float *planes, size_t stride)
{
    Vector c[TOGETHER][PLANES] = {{{0}}};
#pragma GCC unroll 4
    for (int v = 0; v < vectors; v++) {
        c[v][0] = vector_load(centre + WIDTH * v) * farrow->taps[0][0];
        c[v][2] = vector_load(centre + WIDTH * v) * farrow->taps[2][0];
    }
#pragma GCC unroll 16
    for (int m = 1; m < farrow_term_length(1, coarse); m++) {
#pragma GCC unroll 4
        for (int v = 0; v < vectors; v++) {
            const Vector later = vector_load(centre + WIDTH * v + m);
            const Vector earlier = vector_load(centre + WIDTH * v - m);
#pragma GCC unroll 4
            for (int k = 0; k < plane_count(coarse); k++) {
                if (m < farrow_term_length(k, coarse)) {
                    c[v][k] += (k % 2 ? later - earlier : later + earlier) * farrow->taps[k][m];
                }
            }
        }
    }
#pragma GCC unroll 4
    for (int k = 0; k < plane_count(coarse); k++) {
#pragma GCC unroll 4
        for (int v = 0; v < vectors; v++) {
            vector_store(planes + k * stride + WIDTH * v, c[v][k]);
        }
    }
}

INLINE void run_frames(const Farrow *farrow, bool coarse, const float *centre, int frames,
                       float *planes, size_t stride)
{
    int n = 0;
    for (; n + TOGETHER * WIDTH <= frames; n += TOGETHER * WIDTH) {
        run_vectors(farrow, coarse, centre + n, TOGETHER, planes + n, stride);
    }
    for (; TOGETHER * WIDTH > LANES && n < frames; n += LANES) {
        run_vectors(farrow, coarse, centre + n, PARTS, planes + n, stride);
    }
}

WIDENED(farrow_run,
        (const Farrow *farrow, const float *signal, int frames, float *planes, size_t stride),
        (farrow, signal, frames, planes, stride))
{
    if (farrow->coarse) {
        run_frames(farrow, true, signal - FARROW_DELAY, frames, planes, stride);
    } else {
        run_frames(farrow, false, signal - FARROW_DELAY, frames, planes, stride);
    }
}
