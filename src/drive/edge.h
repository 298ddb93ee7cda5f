/* The layout's `edge_cancel` (Verheijen 1997, section 2.4). A row that stops short sends a wave out
 * from its end. One more beam feeds each end loudspeaker the opposite of that wave. */
#pragma once

#include "drive/drive.h"

/* Sets `edge` for the finished WFS beam `wave`, and adjusts that at its ends. */
void edge_drive(const Work *work, const Pose *pose, Drive *wave, Drive *edge);
