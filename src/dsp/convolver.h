/* Convolution with no latency, of any number of signals into any number of sums.
 *
 * A response's first CONVOLVER_BLOCK taps are applied directly, and the rest by FFT, in partitions
 * that grow longer towards its end. The work of the long ones is spread over time. Silent stretches
 * of a signal or a response cost nothing.
 *
 * Blocks are counted on the caller's clock of frames, which is never negative. The result depends
 * on that clock, but not on how the signal is split into calls. Functions that take a frame are
 * real-time safe; both it and `frames` are multiples of 16. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { CONVOLVER_BLOCK = 128 };

typedef struct Response Response; /* never changes, so convolvers on any thread may share it */

/* Resamples the taps from `taps_rate` to `rate`, keeping their frequency response. NULL without
 * memory. */
Response *response_new(const float *taps, size_t length, double taps_rate, double rate);
void response_free(Response *response);
size_t response_length(const Response *response);

/* --- One signal through one response ------------------------------------------------------- */

typedef struct Convolver Convolver;

/* The response outlives the convolver, whose clock starts at 0. NULL without memory. */
Convolver *convolver_new(const Response *response);
void convolver_free(Convolver *convolver);

/* Forgets the signal so far, and sets the clock. */
void convolver_reset(Convolver *convolver, int64_t frame);

/* Real-time safe. `in` may be `out`. */
void convolver_run(Convolver *convolver, const float *in, float *out, int frames);

/* --- Many signals and responses ------------------------------------------------------------ */

typedef struct ConvolverInput ConvolverInput; /* a signal's past, transformed once for all */
typedef struct ConvolverSum ConvolverSum;     /* its terms share the transforms that lead back */
typedef struct ConvolverScratch ConvolverScratch; /* for one thread at a time */

typedef struct {
    const ConvolverInput *input;
    const Response *response;
} ConvolverTerm;

/* Each serves responses of up to `longest` taps, and is released with free(). NULL without memory.
 * Sums with successive `turn`s do their long partitions in different blocks. */
ConvolverInput *convolver_input_new(size_t longest);
ConvolverSum *convolver_sum_new(size_t longest, int turn);
ConvolverScratch *convolver_scratch_new(size_t longest);

/* How many of `frames` from `frame` on lie in one block. The calls below take no more. */
static inline int convolver_span(int64_t frame, int frames)
{
    const int left = CONVOLVER_BLOCK - (int)(frame % CONVOLVER_BLOCK);
    return frames < left ? frames : left;
}

/* Forgets the signal so far. Real-time safe. */
void convolver_input_clear(ConvolverInput *input);

/* Each call goes on where the last one ended. The first after clearing may be at any frame. */
void convolver_input_take(ConvolverInput *input, ConvolverScratch *scratch, const float *signal,
                          int64_t frame, int frames);

/* Adds the terms to `out`, once their inputs have taken the same frames. Each call goes on where
 * the last one ended, except after silence. A term may join while its input is still silent, and
 * leave convolver_ring_out() frames after its input's last sound. */
void convolver_sum_add(ConvolverSum *sum, ConvolverScratch *scratch, const ConvolverTerm *terms,
                       int count, float *out, int64_t frame, int frames);

size_t convolver_ring_out(size_t length);
