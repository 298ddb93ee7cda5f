/* The beam that carries a source's bass to the subwoofers. */
#pragma once

#include "drive/drive.h"

/* The subwoofers on the source's side play it, together in time and level at the reference. */
void subwoofer_drive(const Work *work, const Pose *pose, Drive *drive);
