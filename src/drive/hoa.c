/* Near-field compensated Ambisonics, with one beam for each order: in 2.5D on a ring (Rabenstein,
 * Spors and Ahrens, "Sound Field Synthesis", eq. 32.147), in 3D on a sphere or dome (section
 * 4.32.6.2), and in 2D on a ring of columns (Ahrens and Spors 2009, section 3.5).
 *
 * The method has no focus, so inside the array a source stays on it, and loses its higher orders as
 * it nears the centre. Only order 0 is heard at the centre, and it keeps the level and time law. */
#include "drive/hoa.h"

#include "drive/hoa_filters.h"
#include "drive/hoa_gains.h"
#include "drive/hoa_tables.h"
#include "drive/method.h"
#include "model/units.h"

/* In radii. A source widens from here to the centre. */
static const double WIDENS_WITHIN = 0.5;

/* In radii. From here on a source's directivity follows each loudspeaker's own ray. */
static const double CLEAR_OF_ARRAY = 1.3;

/* The bass needs orders up to k radius, a little above the crossover, and a few to spare. */
static const double BASS_MARGIN = 1.25;
enum { SPARE_ORDERS = 2 };

/* Metres behind the ring over which the bass returns to WFS, which can focus it. */
static const double BASS_HANDOVER = 0.3;

/* In 2.5D each order is matched at the centre, which leaves the level falling across the room. A
 * least-squares match over half the radius makes the orders above 0 about this much weaker, and a
 * plane wave's order m later by this many radii over m + 1. */
static const double AREA_GAIN = 0.95;
static const double AREA_DELAY = 0.04;

static int count_hoa(const Array *array)
{
    return array->hoa->order + 1;
}

/* Of the array's radius to the source's distance, up to 1. */
static double radius_ratio(const Array *array, const Pose *pose)
{
    const double distance = vec_length(array_point(array, pose->position));
    return pose->type == SOURCE_PLANE ? 0 : 1 / fmax(distance / array->geometry->mean, 1);
}

/* Drives the orders below `count`, at `share` of the source's level. */
static void drive_orders(Work *work, const Pose *pose, double share, Drive *const *drives,
                         int count)
{
    const Array *array = work->array;
    const Target target = drive_target(array, pose);
    const double radii = vec_length(target.at) / array->geometry->mean;
    const double outward = fmin(radii / WIDENS_WITHIN, 1);
    const double sharpness = outward * (2 - outward);
    hoa_gains(work, vec_scale(vec_unit(target.at, (Vec){0}), sharpness), drives, count);
    float treble_db[BANDS] = {0};
    if (work->design && count == count_hoa(array)) {
        hoa_treble(work, drives, count, treble_db);
    }
    for (int order = 0; order < count; order++) {
        drive_in_step(work, &target, share * target.level, drives[order]);
        drives[order]->sense = smoothstep(radii, 1, CLEAR_OF_ARRAY);
        if (work->design) {
            memcpy(drives[order]->filter.band_db, treble_db, sizeof treble_db);
        }
    }
    if (work->design) {
        hoa_radial_filters(array, radius_ratio(array, pose), drives, count);
    }
}

static void drive_hoa(Work *work, const Pose *pose, Drive *const *drives)
{
    drive_orders(work, pose, 1, drives, count_hoa(work->array));
}

const DriveMethod method_hoa = {count_hoa, drive_hoa};

int hoa_bass_count(const Array *array)
{
    const Layout *layout = array->layout;
    if (layout->hoa_below_hz <= 0 || !array->suits[METHOD_HOA] || array->geometry->surface) {
        return 0;
    }
    const double k = 2 * M_PI * BASS_MARGIN * layout->hoa_below_hz / layout->speed_of_sound;
    return (int)fmin(1 + ceil(k * array->geometry->mean) + SPARE_ORDERS, count_hoa(array));
}

/* A Linkwitz-Riley high-pass plus root^4 times the low-pass. Its numerator is s^4 + root^4. */
static void add_partial_high_pass(Filter *filter, double hz, double root)
{
    filter->sections[filter->count++] = (Section){hz, M_SQRT2, root * root, M_SQRT2 * root, 1};
    filter->sections[filter->count++] = (Section){hz, M_SQRT2, root * root, -M_SQRT2 * root, 1};
}

static VECTORISED void match_area(const Array *array, double ratio, Drive *const *drives, int count)
{
    for (int order = 1; order < count; order++) {
        Drive *drive = drives[order];
        drive->base += AREA_DELAY * array->geometry->mean * (1 - ratio) / (order + 1);
#pragma omp simd
        for (int i = 0; i < array->lanes; i++) {
            drive->gain[i] *= (float)AREA_GAIN;
        }
    }
}

void hoa_bass_drive(Work *work, const Pose *pose, Drive *const *drives, int own)
{
    const Array *array = work->array;
    const Layout *layout = array->layout;
    const int count = hoa_bass_count(array);
    const double depth = vec_length(array_point(array, pose->position)) - array->geometry->mean;
    /* The fourth root of the share of the bass that WFS keeps. */
    const double root = pose->type == SOURCE_PLANE ? 0 : 1 - smoothstep(depth, 0, BASS_HANDOVER);
    drive_orders(work, pose, 1 - root * root * root * root, drives + own, count);
    if (!array->whole_wave) {
        match_area(array, radius_ratio(array, pose), drives + own, count);
    }
    for (int i = 0; work->design && i < own + count; i++) {
        if (i < own) {
            add_partial_high_pass(&drives[i]->filter, layout->hoa_below_hz, root);
        } else {
            drive_crossover(&drives[i]->filter, layout->hoa_below_hz, false);
        }
    }
}
