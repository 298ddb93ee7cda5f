/* Wave Field Synthesis at every position: a blend of elementary waves in one beam.
 *
 * Behind the array a source is a point, and inside it a focus. While it crosses, it is both, each
 * held a little way off the array. Where the array has no loudspeaker between the source and the
 * listener, the nearest ones take over. */
#include "drive/wfs.h"

#include "drive/method.h"
#include "drive/precedence.h"
#include "drive/prefilter.h"
#include "drive/radiator.h"
#include "drive/wave.h"
#include "model/units.h"

/* Detours, in metres, over which the nearest loudspeakers take over. */
static const double SHADOW_FROM = 0.03;
static const double SHADOW_TO = 0.3;

/* An aimed focus has its level set at least this far along its beam. */
static const double AIM_DISTANCE = 0.6;

static const double FAR_AWAY = 1e4; /* metres: a point here makes a plane wave */

/* From this directivity on, a focus turns its pattern instead of its beam. */
static const double PATTERN_TAKES_OVER = 0.2;

static double scale_of(const Wave *wave)
{
    return 1 / sqrt(wave->power + 1e-24);
}

/* Leaves in `wave` a mix of the two, with `share` of the other, at about unit power. Each
 * loudspeaker keeps close to the delay of the wave that it mostly plays. */
static VECTORISED void blend(const Array *array, const Listener *listener, Wave *wave,
                             const Wave *other, double share)
{
    const float own_scale = (float)((1 - share) * scale_of(wave));
    const float other_scale = (float)(share * scale_of(other));

    float power = 0;
    const Wave a = *wave;
    const Wave b = *other;
    const float *reach = listener->reach;
    const int lanes = whole_lanes(array->lanes);
#pragma omp simd reduction(+ : power)
    for (int i = 0; i < lanes; i++) {
        const float added = b.gain[i] * other_scale;
        const float gain = a.gain[i] * own_scale + added;
        const float pull = added / (gain + 1e-12F);
        a.delay[i] += pull * (b.delay[i] - a.delay[i]);
        a.gain[i] = gain;
        power += gain * gain / (reach[i] * reach[i]);
    }
    wave->power = power;
    wave->detour += share * (other->detour - wave->detour);
    wave->late += share * (other->late - wave->late);
}

/* An aimed focus is heard along its own direction, wherever the reference is. */
static Vec listening_point(const Array *array, const Pose *pose, const Target *target,
                           double inside)
{
    const Vec aim = array_vector(array, pose->direction);
    const double farthest = array->geometry->farthest;
    const double share = inside * smoothstep(vec_length(aim), 0, 0.7) *
                         (1 - smoothstep(target->distance, farthest, 1.3 * farthest)) *
                         (1 - smoothstep(pose->directivity, 0, PATTERN_TAKES_OVER));
    const double length = hypot(target->distance, AIM_DISTANCE);
    return vec_scale(vec_add(target->at, vec_scale(vec_unit(aim, (Vec){0}), length)), share);
}

/* Returns how far the source is inside the array, from 0 to 1. */
static double point_source(Work *work, const Pose *pose, const Target *target, double depth,
                           Listener *listener, Wave *wave)
{
    const Array *array = work->array;
    const double zone = array->crossing;

    const double inside = 1 - smoothstep(depth, -zone, zone);
    const bool focused = array->focused;
    if (inside > 0 && focused && vec_dot(pose->direction, pose->direction) > 0) {
        const double deep = 1 - smoothstep(depth, -3 * zone, -zone / 2);
        wave_move_listener(array, listener, listening_point(array, pose, target, deep),
                           work->columns[0]);
    }

    const Vec outward = fabs(depth) < 1.25 * zone ? wave_outward(array, target->at) : (Vec){0};
    Wave within = {.gain = work->columns[1], .delay = work->columns[2]};
    if (inside < 1) {
        const double push = soft_positive(0.75 * zone - depth, zone / 2);
        const Vec point = vec_add(target->at, vec_scale(outward, push));
        wave_point(array, listener, point, wave);
        radiator_adapt(array, listener, point, wave);
    }
    if (inside > 0 && focused) {
        const double push = soft_positive(0.75 * zone + depth, zone / 2);
        const Vec focus = vec_sub(target->at, vec_scale(outward, push));
        wave_focus(array, listener, focus, inside < 1 ? &within : wave);
        radiator_adapt(array, listener, focus, inside < 1 ? &within : wave);
    } else if (inside > 0) {
        wave_nearest(array, listener, target->at, inside < 1 ? &within : wave);
    }
    if (inside > 0 && inside < 1) {
        blend(array, listener, wave, &within, inside);
    }
    return inside;
}

Vec wfs_wavefront(Work *work, const Pose *pose, const Target *target, const ReferenceCurve *curve,
                  Drive *drive)
{
    const Array *array = work->array;
    Listener listener = {.reach = array->reach, .curve = curve};
    Wave wave = {.gain = drive->gain, .delay = drive->delay};
    double inside = 0;
    if (pose->type == SOURCE_PLANE) {
        wave_plane(array, &listener, target->travel, &wave);
        radiator_adapt(array, &listener, vec_scale(target->travel, -FAR_AWAY), &wave);
    } else {
        drive->depth = wave_depth(array, target->at);
        inside = point_source(work, pose, target, drive->depth, &listener, &wave);
    }
    drive->source = target->at;
    drive->focus = array->focused ? inside : 0;

    /* Between two loudspeakers of a whole array there is always some detour. A wave with next to
     * no power would be all rounding error once it was scaled up. */
    const double spacing = array->geometry->sparse ? array->geometry->spacing
                                                   : fmin(array->geometry->spacing, SPARSE_SPACING);
    const double clearance =
        pose->type == SOURCE_PLANE ? array->geometry->nearest : fabs(drive->depth);
    const double allowance = 0.4 * spacing * spacing / hypot(spacing, clearance);
    /* A focus that passes the listener gains detour at twice its speed, so it is given longer. */
    const double on_focus =
        drive->focus * (1 - smoothstep(vec_distance(target->at, listener.at), 0.4, 1));
    const double covered =
        (1 - smoothstep(wave.detour - allowance, SHADOW_FROM, SHADOW_TO * (1 + 1.3 * on_focus))) *
        smoothstep(wave.power, 1e-14, 1e-10);
    drive->nearest = 1 - covered;
    const double on_array = 1 - smoothstep(clearance, array->crossing, 2 * array->crossing);
    drive->uneven = fmax(fmax(smoothstep(wave.detour, 0.015, 0.045), drive->nearest),
                         fmax(on_array, on_focus / 2));
    drive->sense = covered * (1 - inside - drive->focus);
    if (covered < 1) {
        /* While both sound, they must arrive together or they would cancel. */
        Wave nearest = {.gain = work->columns[1],
                        .delay = work->columns[2],
                        .late = wave.late * (1 - drive->nearest * drive->nearest)};
        wave_nearest(array, &listener, target->at, &nearest);
        blend(array, &listener, &wave, &nearest, drive->nearest);
    }

    if (array->layout->model != MODEL_MONOPOLE) {
        wave.power = radiator_power(array, &listener, wave.gain);
    }
    if (array->geometry->sparse) {
        precedence_set_delays(array, pose, target, drive);
    }
    drive_finish(array, target, target->level * scale_of(&wave), drive);
    return listener.at;
}

static void drive_wfs(Work *work, const Pose *pose, Drive *const *drives)
{
    const Array *array = work->array;
    const Target target = drive_target(array, pose);
    const Vec listener = wfs_wavefront(work, pose, &target, &array->curve, drives[0]);
    if (work->design) {
        prefilter_design(work, listener, target.level, drives[0]);
    }
}

const DriveMethod method_wfs = {method_one_beam, drive_wfs};
