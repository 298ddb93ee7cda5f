/* Convolution with no latency: the first CONVOLVER_BLOCK taps directly, the rest in partitions of
 * that length by FFT. The result does not depend on how the signal is split into calls. */
#pragma once

#include <stddef.h>

enum { CONVOLVER_BLOCK = 128 };

typedef struct Response Response; /* never changes, so convolvers on any thread may share it */
typedef struct Convolver Convolver;

/* Resamples the taps from `taps_rate` to `rate`, keeping their frequency response. NULL without
 * memory. */
Response *response_new(const float *taps, size_t length, double taps_rate, double rate);
void response_free(Response *response);
size_t response_length(const Response *response);

/* The response outlives the convolver. NULL without memory. */
Convolver *convolver_new(const Response *response);
void convolver_free(Convolver *convolver);

/* Both are real-time safe. `frames` is a multiple of 16, and `in` may be `out`. */
void convolver_reset(Convolver *convolver);
void convolver_run(Convolver *convolver, const float *in, float *out, int frames);
