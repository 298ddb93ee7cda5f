/* Deals a beam's loudspeakers into groups, each a beam with its own all-pass. Every loudspeaker
 * still plays one beam with the same magnitude, but the groups no longer add in phase. */
#pragma once

#include "drive/drive.h"

enum { MAX_TURNS = 12 };

/* Its phase makes one full turn around each frequency. */
typedef struct {
    int turns;
    double hz[MAX_TURNS];
    double damping; /* a turn's width, as a share of its frequency */
} AllPass;

/* Gives `part` the lanes of `whole` whose entry in `lots` is `group`, early by the all-pass's delay
 * at low frequencies, so that these stay as they were. `part` may be `whole`. */
void deal_group(const Work *work, const float *lots, int group, const AllPass *all_pass,
                const Drive *whole, Drive *part);
