/* The reference line or arc: where a 2.5D wave has its right level (Verheijen 1997, fig. 4.14). */
#pragma once

#include "drive/array.h"

/* For each loudspeaker, the distance to the reference curve along the wave's ray through it. Rays
 * leave `point` for `sense` 1, and head for it for -1. Returns `column`, filled in, or `reach` if
 * the reference is a point. */
const float *curve_distances(const Array *array, const ReferenceCurve *curve, const float *reach,
                             Vec point, int sense, float *column);
