/* Vector-base amplitude panning as seen from the reference: two loudspeakers of a contour or three
 * of a surface, in step there, at constant power. */
#include "drive/method.h"
#include "drive/prefilter.h"
#include "model/units.h"

/* Vector-base gains fail as a pair nears half a turn, so a wider one pans as if it were this. */
static const double WIDEST_PAIR = 2 * M_PI / 3;

/* Within this many metres of the reference a source has no direction, and spreads all round. */
static const double ALL_ROUND = 0.3;

/* The last lane at or to the right of `azimuth`, going round if there is none. */
static int lane_before(const Array *array, double azimuth)
{
    int low = 0;
    int high = array->count;
    while (low < high) {
        const int middle = (low + high) / 2;
        if (array->azimuth[middle] <= azimuth) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return (low + array->count - 1) % array->count;
}

static Panning pan_pair(const Array *array, Vec direction)
{
    const double azimuth = atan2(-direction.x, direction.y);
    const int right = lane_before(array, azimuth);
    const int left = (right + 1) % array->count;
    const double turn = azimuth - array->azimuth[right];
    const double aperture = array->azimuth[left] - array->azimuth[right] + (left ? 0 : 2 * M_PI);
    double share = clamp((turn < 0 ? turn + 2 * M_PI : turn) / fmax(aperture, 1e-9), 0, 1);
    if (aperture > M_PI) {
        /* Past the end of an open array a source stays on the last loudspeaker. */
        share = smoothstep(share, 0.25, 0.75);
    }
    const double angle = clamp(aperture, 1e-9, WIDEST_PAIR);
    return (Panning){{right, left, left}, {sin((1 - share) * angle), sin(share * angle), 0}};
}

static VECTORISED double power_of(const Array *array, const float *gain)
{
    float power = 0;
#pragma omp simd reduction(+ : power)
    for (int i = 0; i < array->lanes; i++) {
        power += gain[i] * gain[i];
    }
    return power;
}

static VECTORISED void spread(const Array *array, float scale, float added, float *gain)
{
#pragma omp simd
    for (int i = 0; i < array->lanes; i++) {
        gain[i] = scale * gain[i] + added * array->present[i];
    }
}

static void drive_pan(Work *work, const Pose *pose, Drive *const *drives)
{
    const Array *array = work->array;
    const Target target = drive_target(array, pose);
    Drive *drive = drives[0];
    const Vec direction = vec_unit(target.at, (Vec){0, 1, 0});
    const Panning panning =
        array->mesh ? mesh_pan(array->mesh, direction) : pan_pair(array, direction);
    memset(drive->gain, 0, sizeof *drive->gain * array->lanes);
    for (int i = 0; i < 3; i++) {
        drive->gain[panning.lanes[i]] += (float)panning.gains[i];
    }
    const double sure = smoothstep(target.distance, 0, ALL_ROUND);
    if (sure < 1) {
        spread(array, (float)(sure / sqrt(power_of(array, drive->gain))),
               (float)((1 - sure) / array->count), drive->gain);
    }
    const double level = target.level / sqrt(power_of(array, drive->gain));
    drive_in_step(work, &target, level, drive);
    if (work->design && sure < 1) {
        /* At constant power, the bass of a whole array in step would be far too loud. */
        prefilter_flatten(work, (Vec){0}, target.level, drive);
        for (int band = 0; band < BANDS; band++) {
            drive->filter.band_db[band] *= (float)smoothstep(1 - sure, 0, 0.3);
        }
    }
}

const DriveMethod method_pan = {method_one_beam, drive_pan};
