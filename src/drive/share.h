/* How much of a source each array plays.
 *
 * The arrays that have the venue's reference share it in power, by its direction from there. An
 * array with a reference of its own plays all of a source that is behind it. */
#pragma once

#include "drive/drive.h"

typedef struct {
    double of[MAX_ARRAYS]; /* factors of pressure, from 0 to 1 */
} Shares;

Shares share_source(const Venue *venue, const Pose *pose);
