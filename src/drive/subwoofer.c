#include "drive/subwoofer.h"

#include "model/units.h"

void subwoofer_drive(const Work *work, const Pose *pose, Drive *drive)
{
    const Array *array = work->array;
    const Target target = drive_target(array, pose);
    /* Near the reference a source has no side, and all play. */
    const double sure = smoothstep(vec_length(target.at), 0, array->layout->geometry.nearest);
    const Vec side = vec_scale(vec_unit(target.at, (Vec){0}), sure);
    drive->first = array->lanes;
    drive->last = array->all_lanes;
    drive->base = target.base;
    drive->sense = 0;

    double pressure = 0;
    for (int i = drive->first; i < drive->last; i++) {
        const Vec at = {array->x[i], array->y[i], array->z[i]};
        const double facing = (1.05 + vec_dot(side, at) / array->reach[i]) / 2;
        drive->gain[i] = (float)(array->present[i] * facing * facing * facing * facing);
        pressure += drive->gain[i] / array->range[i];
    }
    for (int i = drive->first; i < drive->last; i++) {
        drive->gain[i] *= (float)(target.level / pressure);
        drive->delay[i] = (float)-fmin(array->range[i], target.base);
    }
    if (work->design) {
        drive->filter = (Filter){0};
        drive_crossover(&drive->filter, array->layout->crossover_hz, false);
    }
}
