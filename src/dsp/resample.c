#include "dsp/resample.h"

#include <math.h>
#include <samplerate.h>
#include <stdlib.h>
#include <string.h>

enum { MARGIN = 256 }; /* frames of the lower rate, for the interpolator's ringing */

/* A response that starts at once rings before time zero when it is interpolated. Cutting that off
 * would tilt it, so each early tap is folded back as 2 h[0] - h[n], which keeps its sum and its
 * first moment. */
static void fold(float *taps, size_t zero)
{
    for (size_t n = 1; n <= zero; n++) {
        taps[zero] += 2 * taps[zero - n];
        taps[zero + n] -= taps[zero - n];
    }
}

float *resample_response(const float *taps, size_t *length, double ratio)
{
    if (ratio == 1) {
        float *copy = malloc(sizeof *copy * (*length + 1));
        return copy ? memcpy(copy, taps, sizeof *copy * *length) : NULL;
    }
    /* The lead-in is a whole number of frames at both rates, where a short one exists. */
    const size_t least = (size_t)ceil(MARGIN / fmin(ratio, 1));
    size_t lead = least;
    while (lead < least + 1000 && fabs(remainder((double)lead * ratio, 1)) > 1e-6) {
        lead++;
    }
    const size_t zero = (size_t)lround((double)lead * ratio);
    const size_t in_length = *length + 3 * lead;
    const size_t out_length = (size_t)((double)in_length * ratio) + 1;
    float *in = calloc(in_length, sizeof *in);
    float *out = calloc(out_length, sizeof *out);
    SRC_DATA data = {.data_in = in,
                     .data_out = out,
                     .input_frames = (long)in_length,
                     .output_frames = (long)out_length,
                     .src_ratio = ratio};
    if (in) {
        memcpy(in + lead, taps, sizeof *in * *length);
    }
    if (!in || !out || src_simple(&data, SRC_SINC_BEST_QUALITY, 1) != 0) {
        free(in);
        free(out);
        return NULL;
    }
    fold(out, zero);
    *length = (size_t)((double)*length * ratio) + zero;
    for (size_t n = 0; n < *length; n++) {
        out[n] = (float)(out[zero + n] / ratio);
    }
    free(in);
    return out;
}
