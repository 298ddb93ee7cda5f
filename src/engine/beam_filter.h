/* A beam's filter at work. Real-time safe.
 *
 * Every few ticks it takes a step towards its latest design. It follows a quadratic B-spline
 * through the last three such knots, because the corners of straight ramps can be heard on a pure
 * tone. */
#pragma once

#include "drive/drive.h"
#include "dsp/convolver.h"
#include "dsp/shaper.h"
#include "dsp/svf.h"

enum { KNOTS = 3 };

typedef struct {
    Shaper shaper;
    int done, length; /* frames of this tick's ramp */
    int steps;        /* to go until the newest knot is the design */
    int unsettled;    /* steps to go until the filter is at its design */
    bool convolve, sections_move;
    int branch, count;
    float dry, wet;
    Convolver *convolver;            /* with the layout's pre-filter, if it has one */
    ShaperResponse responses[KNOTS]; /* oldest first */
    ShaperResponse design;
    SvfState states[MAX_SECTIONS];
    Svf from[MAX_SECTIONS], to[MAX_SECTIONS];
    Svf sections[KNOTS + 1][MAX_SECTIONS]; /* then the design's */
} BeamFilter;

/* Starts at `filter`. */
void beam_filter_start(BeamFilter *state, const ShaperBank *bank, const Filter *filter,
                       double rate);

/* Takes a design, whose octave gains are reached in so many equal `steps`. */
void beam_filter_design(BeamFilter *state, const ShaperBank *bank, const Filter *filter,
                        double rate, int steps);

/* Once an interval: adds a knot to the spline. */
void beam_filter_step(BeamFilter *state);

/* Once a tick: over the next `frames`, moves on to `progress` of the time between two knots. */
void beam_filter_advance(BeamFilter *state, float progress, int frames);

/* Forgets the signal so far, and goes to the middle knot. The next signal to come is that of the
 * engine's `frame`. */
void beam_filter_restart(BeamFilter *state, int64_t frame);

/* `frames` is a multiple of LANES, at most a tick. */
void beam_filter_run(BeamFilter *state, const ShaperBank *bank, const float *in, float *out,
                     int frames);
