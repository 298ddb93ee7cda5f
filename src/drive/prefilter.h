/* The pre-filter, which follows the source's position.
 *
 * In theory it rises 3 dB an octave (6 dB for a surface). A real array needs that only between two
 * corners, which move with the source: below one it is too short, above the other it aliases. So
 * the filter is fitted to a simulation of the loudspeakers. Its shape makes the octaves equal over
 * the audience, and its level is right around one listener. */
#pragma once

#include "drive/drive.h"

/* The broadband level is the mean in dB of these octaves: 125 Hz to 16 kHz. */
enum { FIRST_LEVEL_BAND = 2, LEVEL_BANDS = BANDS - FIRST_LEVEL_BAND };

/* Sets the filter of a finished drive on the work's array, for a broadband pressure of `level`
 * around `listener`, a point in the array's space. A filter that the layout fixes keeps its shape
 * and gets only its level from here. Leaves no sections. */
void prefilter_design(const Work *work, Vec listener, double level, Drive *drive);

/* The same for loudspeakers that are given unrelated phases above the aliasing frequency. */
void prefilter_design_diffuse(const Work *work, Vec listener, double level, Drive *drive);

/* For a beam that is not a wavefront: gives every octave that pressure around the listener,
 * whatever the layout says. */
void prefilter_flatten(const Work *work, Vec listener, double level, Drive *drive);
