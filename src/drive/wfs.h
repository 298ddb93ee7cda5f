/* The wavefront of Wave Field Synthesis, for the methods that build on it. */
#pragma once

#include "drive/drive.h"

/* Sets all of `drive` but its filter, with the level right along `curve`. Returns the point, in the
 * array's space, for which to design the pre-filter. */
Vec wfs_wavefront(Work *work, const Pose *pose, const Target *target, const ReferenceCurve *curve,
                  Drive *drive);
