/* The beam that carries a source's bass to the subwoofers. */
#pragma once

#include "drive/drive.h"

#define LFE_HZ 120.0 /* the top of a low-frequency effects channel */

/* The subwoofers on the source's side play it, together in time and level at the reference.
 * `array_beam` is the source's main beam, or NULL if the subwoofers play alone. */
void subwoofer_drive(const Work *work, const Pose *pose, const Drive *array_beam, Drive *drive);
