/* The spectral division method (Rabenstein, Spors and Ahrens, "Sound Field Synthesis", section
 * 4.32.7). A wall is right everywhere in front of it, and a straight row along the parallel line
 * through the reference. Each piece of a convex row plays as part of a straight one.
 *
 * A plane wave has the gains of WFS with those reference lines, and an exact filter. A point source
 * on a row has no closed form; by stationary phase it is that WFS too. */
#include "drive/method.h"
#include "drive/prefilter.h"
#include "drive/wfs.h"
#include "model/units.h"

/* The equations are for an endless array. A short one may miss the level law by this much. */
static const double MAX_DEPARTURE_DB = 1;

/* Keep a wave that grazes the array, or misses it, from dividing by zero. */
static const double LEAST_ACROSS = 0.01; /* metres */
static const double TINY = 1e-30;

/* How a plane wave's gains compare with those of the equations. */
typedef struct {
    /* The gain for each metre of a row, over sqrt(y cos(phi)); or for each square metre of a wall,
     * over cos(phi). The reference is y from the array, and phi is from the normal. */
    double density;
    double across; /* y cos(phi), as a mean over the loudspeakers that play */
} PlaneGains;

static PlaneGains measure_gains(const Array *array, Vec travel, const Drive *drive)
{
    double gains = TINY;
    double expected = TINY;
    double across_sum = 0;
    for (int i = 0; i < array->count; i++) {
        const Vec normal = {array->nx[i], array->ny[i], array->nz[i]};
        const double depth = -vec_dot((Vec){array->x[i], array->y[i], array->z[i]}, normal);
        const double cosine = fmax(vec_dot(travel, normal), 0);
        const double across = fmax(depth, 0) * cosine;
        const double at_ear_height = drive->gain[i] * array->reach[i] / array->range[i];
        gains += at_ear_height;
        expected += array->weight[i] * (array->geometry->surface ? cosine : sqrt(across));
        across_sum += at_ear_height * across;
    }
    return (PlaneGains){gains / expected, fmax(across_sum / gains, LEAST_ACROSS)};
}

/* The density that makes a plane wave of pressure 1. A wall needs k cos(phi) / 2 pi (eq. 32.156),
 * and a row 1 / (pi H0(k y cos(phi))) (eq. 32.163). */
static double exact_density(const Array *array, double across, double k)
{
    if (array->geometry->surface) {
        return k / (2 * M_PI);
    }
    return 1 / (M_PI * hypot(j0(k * across), y0(k * across)) * sqrt(across));
}

/* Puts the exact filter in place of the pre-filter, below the aliasing frequency. */
static void divide_spectrum(const Array *array, const Target *target, Drive *drive)
{
    const PlaneGains gains = measure_gains(array, target->travel, drive);
    for (int band = 0; band < BANDS; band++) {
        const double hz = ldexp(LOWEST_BAND_HZ, band);
        const double k = 2 * M_PI * hz / array->layout->speed_of_sound;
        const double exact = target->level * exact_density(array, gains.across, k) / gains.density;
        const double change = db_from_gain(exact) - drive->filter.band_db[band];
        const double aliased = smoothstep(log2(hz / array->geometry->aliasing_hz), 0, 1);
        drive->filter.band_db[band] += (float)((1 - aliased) * (1 - drive->nearest) *
                                               clamp(change, -MAX_DEPARTURE_DB, MAX_DEPARTURE_DB));
    }
}

static void drive_sdm(Work *work, const Pose *pose, Drive *const *drives)
{
    const Array *array = work->array;
    const Target target = drive_target(array, pose);
    const ReferenceCurve lines = {.kind = CURVE_PARALLEL};
    const Vec listener = wfs_wavefront(work, pose, &target, &lines, drives[0]);
    if (!work->design) {
        return;
    }
    prefilter_design(work, listener, target.level, drives[0]);
    if (pose->type == SOURCE_PLANE && array->layout->prefilter.kind == PREFILTER_AUTO) {
        divide_spectrum(array, &target, drives[0]);
    }
}

const DriveMethod method_sdm = {method_one_beam, drive_sdm};
