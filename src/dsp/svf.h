/* Second-order filters in state-variable form, which stays well-behaved at low frequencies and
 * while its coefficients move. Real-time safe. */
#pragma once

#include "base/vectorise.h"

/* H(s) = (high s^2 + band s + low) / (s^2 + damping s + 1), with s = 1 at the corner. */
typedef struct {
    double warp; /* svf_warp() of the corner */
    double damping, low, band, high;
} Svf;

typedef struct {
    double first, second;
} SvfState;

double svf_warp(double hz, double rate);

/* At the frequency whose svf_warp() is given. */
double _Complex svf_response(const Svf *svf, double warp);

/* `from` at share 0, `to` at share 1. */
Svf svf_mix(const Svf *from, const Svf *to, double share);

/* Filters `signal` in place through `count` sections in series. */
void svf_run(const Svf *sections, SvfState *states, int count, float *signal, int frames);

/* One section for each of LANES channels. */
typedef struct {
    float a1[LANES], a2[LANES], a3[LANES];
    float from_input[LANES], from_band[LANES], from_low[LANES];
    float first[LANES], second[LANES];
} SvfLanes;

/* NULL makes the lane pass its signal unchanged. */
void svf_lanes_set(SvfLanes *lanes, int lane, const Svf *section);

/* Filters LANES rows, `stride` apart, in place. `frames` is a multiple of LANES. */
void svf_lanes_run(SvfLanes *sections, int count, float *rows, size_t stride, int frames);
