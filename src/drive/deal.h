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

/* Its delay at low frequencies, in metres. */
double all_pass_lag(const Array *array, const AllPass *all_pass);

/* Gives `part` the lanes of `whole` whose entry in `lots` is `group`, through the all-pass and
 * `early` metres sooner. `part` may be `whole`. */
void deal_group(const Work *work, const float *lots, int group, const AllPass *all_pass,
                double early, const Drive *whole, Drive *part);
