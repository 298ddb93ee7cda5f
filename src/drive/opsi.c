/* Optimised phantom source imaging (Spors, Rabenstein and Ahrens 2008, section 6.1): WFS below the
 * aliasing frequency, and panning above it. */
#include "drive/method.h"
#include "drive/prefilter.h"
#include "model/units.h"

static int count_opsi(const Array *array)
{
    (void)array;
    return 2;
}

static void drive_opsi(Work *work, const Pose *pose, Drive *const *drives)
{
    const Array *array = work->array;
    method_wfs.drive(work, pose, drives);
    method_pan.drive(work, pose, drives + 1);
    if (work->design) {
        /* The halves must meet at one level, which constant power alone does not give. */
        prefilter_flatten(array, (Vec){0}, drive_target(array, pose).level, drives[1]);
        const double hz = clamp(array->layout->geometry.aliasing_hz, 100, 10000);
        drive_crossover(&drives[0]->filter, hz, false);
        drive_crossover(&drives[1]->filter, hz, true);
    }
}

const DriveMethod method_opsi = {count_opsi, drive_opsi};
