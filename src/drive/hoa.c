/* 2.5D near-field compensated Ambisonics on a ring (Rabenstein, Spors and Ahrens, "Sound Field
 * Synthesis", eq. 32.147), with one beam for each order.
 *
 * Order m has the gains cos(m (azimuth - source's)) and the filter h_m(k R) / h_m(k radius). The
 * method has no focus, so inside the ring a source stays on it and loses its higher orders as it
 * nears the centre. Only order 0 is heard at the centre, and it keeps the level and time law. */
#include "drive/hoa.h"

#include "drive/method.h"
#include "model/units.h"

/* The bass needs orders up to k radius, a little above the crossover, and a few to spare. */
static const double BASS_MARGIN = 1.25;
enum { SPARE_ORDERS = 2 };

/* Metres behind the ring over which the bass returns to WFS, which can focus it. */
static const double BASS_HANDOVER = 0.3;

/* Ambisonics matches each order at the centre, which leaves the level falling across the room. A
 * least-squares match over half the radius makes the orders above 0 about this much weaker, and a
 * plane wave's order m later by this many radii over m + 1. */
static const double AREA_GAIN = 0.95;
static const double AREA_DELAY = 0.04;

/* A ring carries the orders below half its number of loudspeakers (eq. 32.151). */
static int count_hoa(const Array *array)
{
    const int order = (array->count - 1) / 2;
    return 1 + (order < MAX_ORDER ? order : MAX_ORDER);
}

/* The product of (s - ratio pole) / (s - pole), where ratio = radius / R. The poles never move, and
 * no section has more than unit gain, so any order is stable. */
static void set_radial_filter(const Array *array, int order, double ratio, Filter *filter)
{
    const Layout *layout = array->layout;
    const double unit_hz = layout->speed_of_sound / (2 * M_PI * array->geometry->mean);
    filter->count = (order + 1) / 2;
    for (int i = 0; i < filter->count; i++) {
        const BesselRoot root = array->roots->of[order][i];
        const bool real = i == 0 && order % 2 == 1;
        filter->sections[i] = (Section){.hz = root.size * unit_hz,
                                        .damping = root.damping,
                                        .low = real ? ratio : ratio * ratio,
                                        .band = real ? 1 + ratio : root.damping * ratio,
                                        .high = 1};
    }
}

/* Order m gets the real part of the m-th power of each loudspeaker's turn from `side`. */
static VECTORISED void set_gains(const Work *work, Vec side, Drive *const *drives, int count)
{
    const Array *array = work->array;
    float *real = work->columns[0];
    float *imaginary = work->columns[1];
    float *cosine = work->columns[2];
    float *sine = work->columns[3];
    float circumference = 0;
#pragma omp simd reduction(+ : circumference)
    for (int i = 0; i < array->lanes; i++) {
        cosine[i] = (array->x[i] * (float)side.x + array->y[i] * (float)side.y) / array->reach[i];
        sine[i] = (array->y[i] * (float)side.x - array->x[i] * (float)side.y) / array->reach[i];
        real[i] = array->weight[i];
        imaginary[i] = 0;
        circumference += array->weight[i];
    }
    for (int order = 0; order < count; order++) {
        const float scale = (order > 0 ? 2.0F : 1.0F) / circumference;
        float *gain = drives[order]->gain;
#pragma omp simd
        for (int i = 0; i < array->lanes; i++) {
            gain[i] = scale * real[i];
            const float next = real[i] * cosine[i] - imaginary[i] * sine[i];
            imaginary[i] = real[i] * sine[i] + imaginary[i] * cosine[i];
            real[i] = next;
        }
    }
}

/* Of the ring's radius to the source's distance, up to 1. */
static double radius_ratio(const Array *array, const Pose *pose)
{
    const double distance = vec_length(array_point(array, pose->position));
    return pose->type == SOURCE_PLANE ? 0 : 1 / fmax(distance / array->geometry->mean, 1);
}

static void drive_orders(Work *work, const Pose *pose, double share, Drive *const *drives,
                         int count)
{
    const Array *array = work->array;
    const Target target = drive_target(array, pose);
    const double radii = vec_length(target.at) / array->geometry->mean;
    const double ratio = radius_ratio(array, pose);
    const double sharpness = radii < 1 ? radii * (2 - radii) : 1;
    set_gains(work, vec_scale(vec_unit(target.at, (Vec){0}), sharpness), drives, count);
    for (int order = 0; order < count; order++) {
        drive_in_step(work, &target, share * target.level, drives[order]);
        drives[order]->sense = smoothstep(radii, 1, 1.3);
        if (work->design) {
            set_radial_filter(array, order, ratio, &drives[order]->filter);
        }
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
    if (layout->hoa_below_hz <= 0 || !array->suits[METHOD_HOA]) {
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
    const double root = pose->type == SOURCE_PLANE ? 0 : 1 - smoothstep(depth, 0, BASS_HANDOVER);
    drive_orders(work, pose, 1 - root * root * root * root, drives + own, count);
    match_area(array, radius_ratio(array, pose), drives + own, count);
    for (int i = 0; work->design && i < own + count; i++) {
        if (i < own) {
            add_partial_high_pass(&drives[i]->filter, layout->hoa_below_hz, root);
        } else {
            drive_crossover(&drives[i]->filter, layout->hoa_below_hz, false);
        }
    }
}
