#include "drive/deal.h"

VECTORISED void deal_group(const Work *work, const float *lots, int group, const AllPass *all_pass,
                           const Drive *whole, Drive *part)
{
    const Array *array = work->array;
    if (part != whole) {
        drive_copy_settings(work, whole, part);
    }
    const double damping = all_pass->damping;
    double seconds = 0;
    for (int turn = 0; turn < all_pass->turns; turn++) {
        seconds += damping / (M_PI * all_pass->hz[turn]);
        if (work->design) {
            part->filter.sections[part->filter.count++] =
                (Section){all_pass->hz[turn], damping, 1, -damping, 1};
        }
    }
    const float lag = (float)(seconds * array->layout->speed_of_sound);
    const float earliest = (float)-whole->base;
#pragma omp simd
    for (int i = 0; i < array->lanes; i++) {
        part->gain[i] = lots[i] == (float)group ? whole->gain[i] : 0;
        part->delay[i] = greater(whole->delay[i] - lag, earliest);
    }
}
