/* A beam's filter at work. Real-time safe.
 *
 * Designs come every few ticks. The filter follows a quadratic B-spline through the last three,
 * because the corners of straight ramps between them can be heard on a pure tone. */
#pragma once

#include "drive/drive.h"
#include "dsp/convolver.h"
#include "dsp/shaper.h"
#include "dsp/svf.h"

enum { DESIGNS = 3 };

typedef struct {
    Shaper shaper;
    int done, length; /* frames of this tick's ramp */
    int unsettled;    /* designs to go until all three are the same */
    bool convolve, sections_move;
    int branch, count;
    float dry, wet;
    Convolver *convolver;              /* with the layout's pre-filter, if it has one */
    ShaperResponse responses[DESIGNS]; /* oldest first */
    SvfState states[MAX_SECTIONS];
    Svf from[MAX_SECTIONS], to[MAX_SECTIONS];
    Svf sections[DESIGNS][MAX_SECTIONS];
} Tone;

/* Starts at `filter`. */
void tone_start(Tone *tone, const ShaperBank *bank, const Filter *filter, double rate);

/* Takes the next design; NULL repeats the last. */
void tone_design(Tone *tone, const ShaperBank *bank, const Filter *filter, double rate);

/* Once a tick: over the next `frames`, moves on to `progress` of the time between two designs. */
void tone_advance(Tone *tone, float progress, int frames);

/* Forgets the signal so far. The next to come is that of the engine's `frame`. */
void tone_clear(Tone *tone, int64_t frame);

/* `frames` is a multiple of LANES, at most a tick. */
void tone_run(Tone *tone, const ShaperBank *bank, const float *in, float *out, int frames);
