/* A beam's filter at work: it ramps from one design to the next. Real-time safe. */
#pragma once

#include "drive/drive.h"
#include "dsp/convolver.h"
#include "dsp/shaper.h"
#include "dsp/svf.h"

typedef struct {
    Shaper shaper;
    int done, length;     /* frames of the ramp */
    Convolver *convolver; /* with the layout's pre-filter, if it has one */
    bool convolve;
    bool sections_move;
    int branch, count;
    float dry, wet;
    Svf from[MAX_SECTIONS], to[MAX_SECTIONS];
    SvfState states[MAX_SECTIONS];
} Tone;

/* Ramps to `filter` over `length` frames, a multiple of LANES; at once for 0. */
void tone_aim(Tone *tone, const ShaperBank *bank, const Filter *filter, double rate, int length);

/* Forgets the signal so far. */
void tone_clear(Tone *tone);

/* `frames` is a multiple of LANES, at most a tick. */
void tone_run(Tone *tone, const ShaperBank *bank, const float *in, float *out, int frames);
