/* A feedback delay network: one signal in, many uncorrelated reverberant ones out. */
#pragma once

#include "dsp/kernel.h"
#include "dsp/shaper.h"

enum { FDN_OUTPUTS = 12 };

typedef struct Fdn Fdn;

/* The bank outlives it. NULL without memory. */
Fdn *fdn_new(const ShaperBank *bank, double rate);
void fdn_free(Fdn *fdn);

/* Frames from its input to its first output. */
int fdn_delay(const Fdn *fdn);

/* The rest is real-time safe. */

/* Sets the seconds in which each octave falls by 60 dB. Returns the energy that then comes out of
 * all outputs together, around 700 Hz, for a unit of energy put in. */
double fdn_set_decay(Fdn *fdn, const double t60[SHAPER_BANDS]);

/* Once a tick: glides towards that decay, or goes there at once. */
void fdn_advance(Fdn *fdn, bool at_once);

void fdn_clear(Fdn *fdn);

/* Runs `frames` of a tick, `from` frames into it. Both are multiples of LANES. */
void fdn_run(Fdn *fdn, const float *in, float out[FDN_OUTPUTS][TICK], int from, int frames);
