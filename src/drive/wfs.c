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

#include <float.h>

/* A source passes through the array over this many times `crossing` on each side of it. Meanwhile
 * the point stays that far behind the array, and the focus as far inside. */
static const double CROSSING_ZONE = 1.8;

/* In a blend, a loudspeaker whose delay has further to go than this many times `crossing` is faded
 * out on the way, because so fast a change of delay would be heard as a chirp. */
static const double LONGEST_SWEEP = 1.2;
static const float FAINTEST = 1e-4F; /* as a share of the whole wave's pressure */

/* A source that goes through a gap or past an end has no loudspeakers to cross on, so the nearest
 * take over. They do so between these numbers of spacings past the end, and between these numbers
 * of crossing zones from the array's line. */
static const double BESIDE_FROM = 0.8;
static const double BESIDE_TO = 3;
static const double LEVEL_WITH_FROM = 0.7;
static const double LEVEL_WITH_TO = 3;

/* They also do between these shares of the way down from a row overhead. */
static const double DESCENT_FROM = 0.5;
static const double DESCENT_TO = 0.95;

/* Detours, in metres, over which the nearest loudspeakers take over. */
static const double SHADOW_FROM = 0.03;
static const double SHADOW_TO = 0.41;

/* A focus that passes the listener of an open array gains detour at twice its speed. So between
 * these distances from the listener, in metres, its takeover shortens from this longer detour. */
static const double PASSING_FROM = 1.2;
static const double PASSING_TO = 3;
static const double PASSING_SHADOW_TO = 2.9;

/* Between two loudspeakers s apart, a source d behind them has a detour of up to this times
 * s^2 / hypot(s, d). That is no shadow. */
static const double SPACING_DETOUR = 0.4;

/* Detours, in metres, over which the treble stops being the sum of the loudspeakers' powers. The
 * same happens between these distances of a focus from the listener. */
static const double UNEVEN_FROM = 0.015;
static const double UNEVEN_TO = 0.045;
static const double IN_FOCUS_FROM = 0.4;
static const double IN_FOCUS_TO = 1;

/* A wave with less power than the first of these would be all rounding error once scaled up. */
static const double NO_POWER = 1e-14;
static const double ENOUGH_POWER = 1e-10;

/* An aimed focus has its level set at least this many metres along its beam. Its aim counts in full
 * from this length of `direction` on, and not at all beyond this many times the array's reach. */
static const double AIM_DISTANCE = 0.6;
static const double FULL_AIM = 0.7;
static const double AIM_REACH = 1.3;

static const double FAR_AWAY = 1e4; /* metres: a point here makes a plane wave */

/* From this directivity on, a focus turns its pattern instead of its beam. */
static const double PATTERN_TAKES_OVER = 0.2;

static double scale_of(const Wave *wave)
{
    return 1 / sqrt(wave->power + NO_POWER * ENOUGH_POWER);
}

/* The square of a delay's way in a blend, as a share of the longest. A sparse array's delays are
 * set afterwards, and do not sweep. */
INLINE float sweep_of(const Array *array, float from, float to)
{
    const float per_metre =
        array->geometry->sparse ? 0 : (float)(1 / (LONGEST_SWEEP * array->crossing));
    return (to - from) * per_metre * (to - from) * per_metre;
}

/* Close to cut^-share, in a form that vectorises. Even in decibels, a deep cut sets in gently. */
INLINE float fraction_of_cut(float cut, float share)
{
    const float root = 1 / (1 + share * (sqrtf(sqrtf(sqrtf(cut))) - 1));
    const float fourth = root * root * (root * root);
    return fourth * fourth;
}

/* Before a crossing's blend, narrows a wave to the loudspeakers whose delays have not far to go to
 * the other's. The source is so many `zones` to the wave's own side of the array: at 1 the wave is
 * whole, and from 0 down it is narrowest. */
static VECTORISED void narrow(const Array *array, const Listener *listener, Wave *wave,
                              const Wave *other, double zones)
{
    const double share = 1 - smoothstep(zones, 0, 1);
    const float narrowness = (float)(share * sqrt(share));
    const float scale = (float)scale_of(wave);
    const Wave a = *wave;
    const float *other_delay = other->delay;
    const float *reach = listener->reach;
    float power = 0;
    const int lanes = whole_lanes(array->lanes);
#pragma omp simd reduction(+ : power)
    for (int i = 0; i < lanes; i++) {
        const float kept =
            fraction_of_cut(1 + sweep_of(array, a.delay[i], other_delay[i]), narrowness);
        const float gain = a.gain[i] * scale * kept * kept * kept;
        a.gain[i] = gain;
        power += gain * gain / (reach[i] * reach[i]);
    }
    /* The faintest drop out, because their delays could lie further apart than a beam can hold. */
    const float faintest = narrowness * FAINTEST * sqrtf(power);
#pragma omp simd
    for (int i = 0; i < lanes; i++) {
        a.gain[i] = greater(a.gain[i] - faintest * reach[i], 0);
    }
    wave->power = power;
}

/* Leaves in `wave` a mix of the two, with `share` of the other, at about unit power. Each
 * loudspeaker keeps close to the delay of the wave that it mostly plays. One whose delay has far to
 * go is faded out while it goes. */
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
        const float both = a.gain[i] * own_scale + added;
        const float pull = added / (both + FLT_MIN);
        const float sweep = 4 * pull * (1 - pull) * sweep_of(array, a.delay[i], b.delay[i]);
        const float gain = both / (1 + sweep * sweep);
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
    const double share = inside * smoothstep(vec_length(aim), 0, FULL_AIM) *
                         (1 - smoothstep(target->distance, farthest, AIM_REACH * farthest)) *
                         (1 - smoothstep(pose->directivity, 0, PATTERN_TAKES_OVER));
    const double length = hypot(target->distance, AIM_DISTANCE);
    return vec_scale(vec_add(target->at, vec_scale(vec_unit(aim, (Vec){0}), length)), share);
}

/* Returns how far the source is inside the array, from 0 to 1. */
static double point_source(Work *work, const Pose *pose, const Target *target, double depth,
                           Listener *listener, Wave *wave)
{
    const Array *array = work->array;
    const double zone = CROSSING_ZONE * array->crossing;
    const double inside = 1 - smootherstep(depth, -zone, zone);
    const bool focused = array->focused;
    if (inside > 0 && focused && vec_dot(pose->direction, pose->direction) > 0) {
        const double deep = 1 - smoothstep(depth, -2 * zone, -zone / 3);
        wave_move_listener(array, listener, listening_point(array, pose, target, deep),
                           work->columns[0]);
    }

    const Vec outward = fabs(depth) < 1.5 * zone ? wave_outward(array, target->at) : (Vec){0};
    Wave within = {.gain = work->columns[1], .delay = work->columns[2]};
    if (inside < 1) {
        const double push = soft_positive(zone - depth, zone / 2);
        const Vec point = vec_add(target->at, vec_scale(outward, push));
        wave_point(array, listener, point, wave);
        radiator_adapt(array, listener, point, wave);
    }
    if (inside > 0 && focused) {
        const double push = soft_positive(zone + depth, zone / 2);
        const Vec focus = vec_sub(target->at, vec_scale(outward, push));
        wave_focus(array, listener, focus, inside < 1 ? &within : wave);
        radiator_adapt(array, listener, focus, inside < 1 ? &within : wave);
    } else if (inside > 0) {
        wave_nearest(array, listener, target, inside < 1 ? &within : wave);
    }
    if (inside > 0 && inside < 1) {
        narrow(array, listener, wave, &within, depth / zone);
        narrow(array, listener, &within, wave, -depth / zone);
        blend(array, listener, wave, &within, inside);
    }
    return inside;
}

/* From 0 to 1: how far a source is level with the array, but beside its loudspeakers. */
static double beside_array(const Array *array, Vec at, double depth)
{
    const double zones = fabs(depth) / (CROSSING_ZONE * array->crossing);
    if (!array->has_ends || zones >= LEVEL_WITH_TO) {
        return 0;
    }
    const double spacings =
        wave_past_end(array, at, depth) / fmax(array->crossing, array->geometry->spacing);
    return smoothstep(spacings, BESIDE_FROM, BESIDE_TO) *
           (1 - smoothstep(zones, LEVEL_WITH_FROM, LEVEL_WITH_TO));
}

/* From 0 to 1: how far a source has come down from a row overhead to the listeners. A focus there
 * would be at one listener's ears, and leave all the others in its shadow. */
static double among_listeners(const Array *array, double depth)
{
    const Geometry *geometry = array->geometry;
    return geometry->tilted ? smoothstep(-depth / geometry->nearest, DESCENT_FROM, DESCENT_TO) : 0;
}

/* Sets `nearest` and `uneven` by how well the array's loudspeakers lie in the wave's path.
 * `unserved` is from 0 to 1, and hands over whatever the detour. */
static void judge_path(const Array *array, const Wave *wave, double clearance, double to_listener,
                       double unserved, Drive *drive)
{
    const Geometry *geometry = array->geometry;
    const double spacing =
        geometry->sparse ? geometry->spacing : fmin(geometry->spacing, SPARSE_SPACING);
    const double usual =
        SPACING_DETOUR * spacing * spacing / sqrt(spacing * spacing + clearance * clearance);
    const double passing = drive->focus * (1 - smoothstep(to_listener, PASSING_FROM, PASSING_TO));
    const double shadow_to = SHADOW_TO + passing * (PASSING_SHADOW_TO - SHADOW_TO);
    /* Squared, so that the last of the wave leaves gently. */
    const double lit =
        (1 - unserved) * (1 - smoothstep(wave->detour - usual, SHADOW_FROM, shadow_to));
    drive->nearest = 1 - lit * lit * smoothstep(wave->power, NO_POWER, ENOUGH_POWER);

    const double in_shadow = fmax(smoothstep(wave->detour, UNEVEN_FROM, UNEVEN_TO), drive->nearest);
    const double on_array = 1 - smoothstep(clearance, array->crossing, 2 * array->crossing);
    const double in_focus =
        drive->focus * (1 - smoothstep(to_listener, IN_FOCUS_FROM, IN_FOCUS_TO));
    drive->uneven = fmax(in_shadow, fmax(on_array, in_focus / 2));
}

/* Gives the nearest loudspeakers their share. While both waves sound they must arrive together, or
 * they would cancel. So both move from the wave's own time to the right one as the share grows. */
static void hand_to_nearest(Work *work, const Listener *listener, const Target *target,
                            double share, Wave *wave)
{
    const Array *array = work->array;
    Wave nearest = {
        .gain = work->columns[1], .delay = work->columns[2], .late = wave->late * (1 - share)};
    const float sooner = (float)(wave->late * share);
    for (int i = 0; i < array->lanes; i++) {
        wave->delay[i] -= sooner;
    }
    wave_nearest(array, listener, target, &nearest);
    blend(array, listener, wave, &nearest, share);
}

Vec wfs_wavefront(Work *work, const Pose *pose, const Target *target, const ReferenceCurve *curve,
                  Drive *drive)
{
    const Array *array = work->array;
    Listener listener = {.reach = array->reach, .curve = curve};
    Wave wave = {.gain = drive->gain, .delay = drive->delay};
    double inside = 0;
    double unserved = 0;
    if (pose->type == SOURCE_PLANE) {
        wave_plane(array, &listener, target->travel, &wave);
        radiator_adapt(array, &listener, vec_scale(target->travel, -FAR_AWAY), &wave);
    } else {
        drive->depth = wave_depth(array, target->at);
        inside = point_source(work, pose, target, drive->depth, &listener, &wave);
        unserved = fmax(beside_array(array, target->at, drive->depth),
                        among_listeners(array, drive->depth));
    }
    drive->source = target->at;
    drive->focus = array->focused ? inside : 0;

    const double clearance =
        pose->type == SOURCE_PLANE ? array->geometry->nearest : fabs(drive->depth);
    judge_path(array, &wave, clearance, vec_distance(target->at, listener.at), unserved, drive);
    drive->ahead = array->focused ? inside * (1 - drive->nearest) : inside;
    drive->sense = (1 - drive->nearest) * (1 - inside - drive->focus);
    if (drive->nearest > 0) {
        hand_to_nearest(work, &listener, target, drive->nearest, &wave);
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
