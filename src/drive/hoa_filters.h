/* The filters of the orders of Ambisonics. */
#pragma once

#include "drive/drive.h"

/* The radial filters of orders 0 to `count` - 1, which bend the wavefront. `ratio` is the array's
 * radius over the source's distance: 0 for a plane wave, and at most 1. */
void hoa_radial_filters(const Array *array, double ratio, Drive *const *drives, int count);

/* For each octave, the dB that keep its level around the reference. The drives have the gains of
 * hoa_gains(). */
void hoa_treble(const Work *work, Drive *const *drives, int count, float band_db[BANDS]);
