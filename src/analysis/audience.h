/* Where in a layout people can listen. */
#pragma once

#include "model/layout.h"

/* An offset as the array renders it: a contour ignores height. */
static inline Vec as_heard(const Layout *layout, Vec offset)
{
    return layout->geometry.surface ? offset : vec_flat(offset);
}

/* The loudspeaker on the other side of the gap beside `edge`, a free end of a contour. NULL past
 * the ends of an open array. */
const Speaker *audience_across_gap(const Layout *layout, const Speaker *edge);

/* Metres from `point` to the nearest loudspeaker; negative behind it, or outside a doorway. */
double audience_depth(const Layout *layout, Vec point);
