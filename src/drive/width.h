/* A wide source: copies of it fanned out around the reference, each with a share of the spectrum.
 *
 * Copy k has the filter (1 +- sqrt(3) A) / 4, where A is one of two all-passes. The four add up to
 * exactly 1 where they arrive together, and their powers add up to 1 where they do not. So the
 * level is the same at any width, and a width near zero sounds as the point does. */
#pragma once

#include "drive/drive.h"

enum { WIDTH_COPIES = 4 };

Pose width_pose(const Array *array, const Pose *pose, int copy);

/* Puts the copy's share in front of a filter that has no branch yet. */
void width_filter(Filter *filter, int copy);
