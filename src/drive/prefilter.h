/* The pre-filter, which follows the source's position.
 *
 * In theory it rises 3 dB an octave (6 dB for a surface). A real array needs that only between two
 * corners, which move with the source: below one it is too short, above the other it aliases. So
 * the filter is found by listening: it undoes what the loudspeakers add up to around a listener. */
#pragma once

#include "drive/drive.h"

/* Sets the filter of a finished drive so that every octave has pressure `level` around `listener`,
 * a point in the array's space. A filter that the layout fixes keeps its shape and gets only its
 * level from here. Leaves no sections. */
void prefilter_design(const Array *array, Vec listener, double level, Drive *drive);

/* The same for loudspeakers that are given unrelated phases above the aliasing frequency. */
void prefilter_design_diffuse(const Array *array, Vec listener, double level, Drive *drive);

/* The same, whatever the layout says: for a beam that is not a wavefront. */
void prefilter_flatten(const Array *array, Vec listener, double level, Drive *drive);
