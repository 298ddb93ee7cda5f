/* The spectral division method on a straight line (Rabenstein, Spors and Ahrens, "Sound Field
 * Synthesis", section 4.32.7.2). It is right along the line through the reference that is parallel
 * to the array.
 *
 * A plane wave has equal gains and the filter 1 / (pi H0(k y cos(phi))) of eq. 32.163. A point
 * source has no closed form; by stationary phase it is WFS with that reference line. */
#include "drive/method.h"
#include "drive/prefilter.h"
#include "drive/wfs.h"
#include "model/units.h"

/* The equation is for an endless array. On a short one it may miss the level law by this much. */
static const double MAX_DEPARTURE_DB = 1;

/* For each metre of the line, as it would be at ear height. */
static double gain_density(const Array *array, const Drive *drive)
{
    double gain = 0;
    double metres = 0;
    for (int i = 0; i < array->count; i++) {
        gain += drive->gain[i] * array->reach[i] / array->range[i];
        metres += array->weight[i];
    }
    return gain / metres;
}

/* Puts the exact filter in place of the pre-filter, below the aliasing frequency. */
static void divide_spectrum(const Array *array, const Target *target, Vec normal, Drive *drive)
{
    const Layout *layout = array->layout;
    const double depth = -(array->x[0] * normal.x + array->y[0] * normal.y);
    const double across = fmax(depth * vec_dot(target->travel, normal), 0.01);
    const double wanted = target->level / (M_PI * fmax(gain_density(array, drive), 1e-30));
    for (int band = 0; band < BANDS; band++) {
        const double hz = ldexp(LOWEST_BAND_HZ, band);
        const double x = 2 * M_PI * hz / layout->speed_of_sound * across;
        const double exact_db = db_from_gain(wanted / hypot(j0(x), y0(x)));
        const double change = exact_db - drive->filter.band_db[band];
        const double aliased = smoothstep(log2(hz / array->geometry->aliasing_hz), 0, 1);
        drive->filter.band_db[band] += (float)((1 - aliased) * (1 - drive->nearest) *
                                               clamp(change, -MAX_DEPARTURE_DB, MAX_DEPARTURE_DB));
    }
}

static VECTORISED Vec mean_normal(const Array *array)
{
    float x = 0;
    float y = 0;
#pragma omp simd reduction(+ : x, y)
    for (int i = 0; i < array->lanes; i++) {
        x += array->present[i] * array->nx[i];
        y += array->present[i] * array->ny[i];
    }
    return vec_unit((Vec){x, y, 0}, (Vec){0, -1, 0});
}

static void drive_sdm(Work *work, const Pose *pose, Drive *const *drives)
{
    const Array *array = work->array;
    const Target target = drive_target(array, pose);
    const Vec normal = mean_normal(array);
    const ReferenceCurve line = {.kind = CURVE_LINE, .along = {-normal.y, normal.x, 0}};
    const Vec listener = wfs_wavefront(work, pose, &target, &line, drives[0]);
    if (!work->design) {
        return;
    }
    prefilter_design(array, listener, target.level, drives[0]);
    if (pose->type == SOURCE_PLANE && array->layout->prefilter.kind == PREFILTER_AUTO) {
        divide_spectrum(array, &target, normal, drives[0]);
    }
}

const DriveMethod method_sdm = {method_one_beam, drive_sdm};
