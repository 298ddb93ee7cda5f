/* Ambisonics for the bass alone, under WFS on a ring (Ahrens and Spors 2009, section 5). */
#pragma once

#include "drive/drive.h"

/* The beams that the layout's `hoa_below_hz` needs; 0 if it has none. */
int hoa_bass_count(const Array *array);

/* Takes the bass from the first `own` drives, and sets hoa_bass_count() more to play it. */
void hoa_bass_drive(Work *work, const Pose *pose, Drive *const *drives, int own);
