/* Where in a layout people can listen. */
#pragma once

#include "model/layout.h"

/* An offset as the layout renders it: one contour alone ignores height. */
static inline Vec as_heard(const Layout *layout, Vec offset)
{
    return layout_is_flat(layout) ? vec_flat(offset) : offset;
}

/* Metres from `point` to the nearest loudspeaker that is no fill or delay; negative behind it, or
 * outside a doorway. */
double interior_depth(const Layout *layout, Vec point);
