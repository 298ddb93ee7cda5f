/* Finds the arrays in a plain list of loudspeakers. For layout_prepare() only. */
#pragma once

#include "model/layout.h"

/* `all` has every loudspeaker of the layout and its reference; their order there may change. Sets
 * each loudspeaker's `array` and the layout's `arrays`, as if the file had listed them. If the file
 * gave no reference, it may move the one that was chosen. */
bool split_into_arrays(Layout *layout, LayoutArray *all, Error *error);
