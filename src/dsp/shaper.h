/* A minimum-phase filter with a gain for each octave, which may change at any time.
 *
 * It is a weighted sum of eight resonators with fixed poles. Their state does not depend on the
 * weights, so a ramp between two responses is stable and makes no transient. */
#pragma once

#include "base/vectorise.h"

#include <stdbool.h>

enum {
    SHAPER_BANDS = 10, /* octaves from 31.25 Hz to 16 kHz */
    SHAPER_POLES = LANES / 2,
    SHAPER_GRID = 3 * LANES, /* frequencies at which a response is fitted */
};

typedef struct {
    _Alignas(64) float weights[LANES]; /* the resonators' real parts, then the imaginary */
    float taps[LANES];                 /* the start of the impulse response */
} ShaperResponse;

/* What all shapers at one rate share. */
typedef struct {
    /* Nepers and radians on the grid, for 1 dB in a band. */
    _Alignas(64) float log_gain[SHAPER_BANDS][SHAPER_GRID];
    float phase[SHAPER_BANDS][SHAPER_GRID];
    float fit[2 * SHAPER_GRID][LANES]; /* from the response on the grid to the weights */
    float fit_direct[2 * SHAPER_GRID];
    float basis[2 * SHAPER_GRID][LANES]; /* and back */
    float ring[LANES][LANES];            /* each state's output over the next LANES frames */
    float excite[LANES][LANES];          /* each of LANES input frames' share of the next state */
    float impulse[LANES][LANES];         /* each weight's share of the taps */
    float decay_real[LANES], decay_imaginary[LANES]; /* the poles to the power LANES */
} ShaperBank;

/* A response, laid out for a block of LANES frames. */
typedef struct {
    float taps[2 * LANES];               /* LANES zeros, then the taps */
    float real[LANES], imaginary[LANES]; /* multiply the state and its swapped halves */
} ShaperBlock;

typedef struct {
    _Alignas(64) float state[LANES];
    ShaperResponse to;        /* the ramp's end */
    ShaperBlock from, change; /* its start, and the way from there */
    bool moving;
} Shaper;

void shaper_bank_design(ShaperBank *bank, double rate);

/* The rest is real-time safe. */

/* The response whose mean level in each octave is `band_db`. */
void shaper_fit(const ShaperBank *bank, const float band_db[SHAPER_BANDS],
                ShaperResponse *response);

/* Silent, and at `response`. */
void shaper_reset(Shaper *shaper, const ShaperResponse *response);

/* Goes to `response` at once, and rings on. */
void shaper_set(Shaper *shaper, const ShaperResponse *response);

/* The greatest gain of a response, on the grid. */
float shaper_peak(const ShaperBank *bank, const ShaperResponse *response);

/* Starts a ramp from the last one's end to the middle one of three responses, moved by the shares
 * `back` towards the first and `on` towards the third. */
void shaper_aim(Shaper *shaper, const ShaperResponse responses[3], float back, float on);

/* `frames` is a multiple of LANES, and `in` is not `out`. The ramp stands at done / length at the
 * first frame. */
void shaper_run(Shaper *shaper, const ShaperBank *bank, int done, int length, const float *in,
                float *out, int frames);
