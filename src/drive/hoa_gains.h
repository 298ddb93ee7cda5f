/* How each order of Ambisonics is spread over the loudspeakers. */
#pragma once

#include "drive/drive.h"

/* Sets the gains of orders 0 to `count` - 1, as pressures at the reference, where they add up to 1.
 * `side` points at the source. Order n is weighted by the n-th power of its length, so a shorter
 * one widens the source. */
void hoa_gains(const Work *work, Vec side, Drive *const *drives, int count);
