#include "drive/deal.h"

double all_pass_lag(const Array *array, const AllPass *all_pass)
{
    double seconds = 0;
    for (int turn = 0; turn < all_pass->turns; turn++) {
        seconds += all_pass->damping / (M_PI * all_pass->hz[turn]);
    }
    return seconds * array->layout->speed_of_sound;
}

VECTORISED void deal_group(const Work *work, const float *lots, int group, const AllPass *all_pass,
                           double early, const Drive *whole, Drive *part)
{
    if (part != whole) {
        drive_copy_settings(work, whole, part);
    }
    const double damping = all_pass->damping;
    for (int turn = 0; work->design && turn < all_pass->turns; turn++) {
        part->filter.sections[part->filter.count++] =
            (Section){all_pass->hz[turn], damping, 1, -damping, 1};
    }
    const float earliest = (float)-whole->base;
#pragma omp simd
    for (int i = 0; i < work->array->lanes; i++) {
        part->gain[i] = lots[i] == (float)group ? whole->gain[i] : 0;
        part->delay[i] = greater(whole->delay[i] - (float)early, earliest);
    }
}
