/* The layout's spatial filter (Verheijen 1997, section 3.3.3). A loudspeaker plays its neighbours'
 * signals at their own delays, so each tap is a beam. */
#pragma once

#include "drive/drive.h"

/* 1 without a filter. */
int spatial_taps(const Array *array);

/* Turns the first `count` drives, which are complete, into `count` for each tap. */
void spatial_spread(const Work *work, Drive *const *drives, int count);
