#include "drive/subwoofer.h"

#include "model/units.h"

static const double FOCUS_LEAD = 0.2; /* wavelengths at the crossover */

/* Keeps a lone subwoofer playing for a source on the opposite side. */
static const double LEAST_FACING = 0.05;

/* A focus turns the phase of a wave by a quarter, once it is about a wavelength from the array. The
 * subwoofers follow by playing this many metres early. */
static double focus_lead(const Layout *layout, const Drive *array_beam)
{
    if (!array_beam || array_beam->focus == 0) {
        return 0;
    }
    const double wavelength = layout->speed_of_sound / layout->crossover_hz;
    return array_beam->focus * (1 - array_beam->nearest) * FOCUS_LEAD * wavelength *
           smoothstep(-array_beam->depth, 0, wavelength);
}

void subwoofer_drive(const Work *work, const Pose *pose, const Drive *array_beam, Drive *drive)
{
    const Array *array = work->venue->subwoofers;
    const Target target = drive_target(array, pose);
    /* Near the reference a source has no side, and all play. */
    const double sure = smoothstep(vec_length(target.at), 0, array->geometry->nearest);
    const Vec side = vec_scale(vec_unit(target.at, (Vec){0}), sure);
    drive->first = array->first_lane;
    drive->last = array->first_lane + array->lanes;
    drive->base = target.base;
    drive->sense = 0;

    const double lead = focus_lead(array->layout, array_beam);
    float *gain = drive->gain + drive->first;
    float *delay = drive->delay + drive->first;
    double pressure = 0;
    for (int i = 0; i < array->lanes; i++) {
        const Vec at = {array->x[i], array->y[i], array->z[i]};
        const double facing = (1 + LEAST_FACING + vec_dot(side, at) / array->reach[i]) / 2;
        gain[i] = (float)(array->present[i] * facing * facing * facing * facing);
        pressure += gain[i] / array->range[i];
    }
    for (int i = 0; i < array->lanes; i++) {
        gain[i] *= (float)(target.level / pressure);
        delay[i] = (float)-fmin(array->range[i] + lead, target.base);
    }
    if (work->design) {
        drive->filter = (Filter){0};
        drive_crossover(&drive->filter, array_beam ? array->layout->crossover_hz : LFE_HZ, false);
    }
}
