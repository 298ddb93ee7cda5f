#include "drive/subwoofer.h"

#include "model/units.h"

/* A focus turns the phase of a wave by a quarter, once it is about a wavelength from the array. The
 * subwoofers follow by playing this many metres early. */
static double focus_lead(const Layout *layout, const Drive *array_beam)
{
    if (!array_beam || array_beam->focus == 0) {
        return 0;
    }
    const double wavelength = layout->speed_of_sound / layout->crossover_hz;
    return array_beam->focus * (1 - array_beam->nearest) * wavelength / 5 *
           smoothstep(-array_beam->depth, 0, wavelength);
}

void subwoofer_drive(const Work *work, const Pose *pose, const Drive *array_beam, Drive *drive)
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

    const double lead = focus_lead(array->layout, array_beam);
    double pressure = 0;
    for (int i = drive->first; i < drive->last; i++) {
        const Vec at = {array->x[i], array->y[i], array->z[i]};
        const double facing = (1.05 + vec_dot(side, at) / array->reach[i]) / 2;
        drive->gain[i] = (float)(array->present[i] * facing * facing * facing * facing);
        pressure += drive->gain[i] / array->range[i];
    }
    for (int i = drive->first; i < drive->last; i++) {
        drive->gain[i] *= (float)(target.level / pressure);
        drive->delay[i] = (float)-fmin(array->range[i] + lead, target.base);
    }
    if (work->design) {
        drive->filter = (Filter){0};
        drive_crossover(&drive->filter, array_beam ? array->layout->crossover_hz : LFE_HZ, false);
    }
}
