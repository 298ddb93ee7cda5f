/* A point source's pattern, (1 - d) + d cos(angle from its direction) (Verheijen 1997, eq. 2.27).
 */
#pragma once

#include "drive/drive.h"

/* Weighs each loudspeaker by the pattern along its own ray. Where the beam has no wavefront, all
 * take the ray to the reference. The drive is finished and its filter set, for either would undo
 * the pattern. */
void directivity_apply(const Array *array, const Pose *pose, Drive *drive);

/* The pattern's factor on the way from the source to the reference. */
double directivity_at_reference(const Array *array, const Pose *pose);
