/* Moves an impulse response to another sample rate. */
#pragma once

#include <stddef.h>

/* `ratio` is the new rate over the old; `*length` becomes the new length. The result has the same
 * frequency response and timing; release it with free(). NULL if it cannot be made. */
float *resample_response(const float *taps, size_t *length, double ratio);
