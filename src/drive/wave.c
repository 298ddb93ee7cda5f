#include "drive/wave.h"

#include "drive/curve.h"
#include "model/units.h"

#include <float.h>

/* Squared metres added to every distance, so that a source on a loudspeaker divides by no zero. */
static const float CORE = 1e-4F;

/* A loudspeaker that the taper has silenced counts as this far off the wave's path. */
static const float TAPER_DETOUR = 0.15F;
static const float DETOUR_SCALE =
    0.03F; /* metres; a detour this long counts 1/64 as much as none */

/* Within this distance of the listener, a focus has no direction and draws on all sides. */
static const double ALL_ROUND = 0.8;

/* A focus fades out from its axis to this far, as a cosine, beyond the loudspeakers at its sides.
 * A steeper window sends edge waves across the audience. */
static const float FOCUS_OVERLAP = 0.15F;

typedef struct {
    float x, y, z;
} Point;

INLINE Point point(Vec v)
{
    return (Point){(float)v.x, (float)v.y, (float)v.z};
}

INLINE float dot(Point a, Point b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

INLINE Point place(const Array *array, int i)
{
    return (Point){array->x[i], array->y[i], array->z[i]};
}

INLINE Point normal(const Array *array, int i)
{
    return (Point){array->nx[i], array->ny[i], array->nz[i]};
}

/* From `from` to loudspeaker i. */
INLINE Point ray(const Array *array, int i, Point from)
{
    return (Point){array->x[i] - from.x, array->y[i] - from.y, array->z[i] - from.z};
}

/* A mean over the loudspeakers that all but ignores those with long detours. Unlike the least
 * detour, it has no corner where one loudspeaker takes over from another. */
typedef struct {
    float weight, detour, late;
} Paths;

INLINE void add_path(Paths *paths, const Array *array, int i, float late)
{
    const float detour = fabsf(late) + TAPER_DETOUR * (1 - array->taper[i]);
    const float closeness = DETOUR_SCALE / (detour + DETOUR_SCALE);
    const float cube = closeness * closeness * closeness;
    const float weight = array->present[i] * cube * cube;
    paths->weight += weight;
    paths->detour += weight * detour;
    paths->late += weight * late;
}

INLINE void set_detour(Wave *wave, Paths paths)
{
    wave->detour = paths.detour / (paths.weight + 1e-36);
    wave->late = paths.late / (paths.weight + 1e-36);
}

/* Behind a loudspeaker's tangent is behind a convex array. For any other, only the tangents of the
 * loudspeakers near the source tell. */
INLINE double local_depth(const Array *array, Point source)
{
    const float soft = (float)(array->geometry->spacing * array->geometry->spacing);
    float least = FLT_MAX;
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        least = lesser(least, dot(ray(array, i, source), ray(array, i, source)));
    }
    float weights = 0;
    float depth = 0;
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        const Point to = ray(array, i, source);
        const float closeness = (least + soft) / (dot(to, to) + soft);
        const float square = closeness * closeness;
        const float weight = array->present[i] * square * square;
        weights += weight;
        depth += weight * dot(to, normal(array, i));
    }
    return depth / weights;
}

VECTORISED double wave_depth(const Array *array, Vec at)
{
    const Point source = point(at);
    if (array->geometry->concave) {
        return local_depth(array, source);
    }
    float depth = -1e9F;
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        depth = greater(depth, dot(ray(array, i, source), normal(array, i)));
    }
    return depth;
}

VECTORISED Vec wave_outward(const Array *array, Vec at)
{
    const Point source = point(at);
    const float soft = (float)(4 * array->crossing * array->crossing);
    float x = 0;
    float y = 0;
    float z = 0;
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        const float closeness = soft / (dot(ray(array, i, source), ray(array, i, source)) + soft);
        const float share = array->present[i] * closeness * closeness * closeness;
        x -= share * array->nx[i];
        y -= share * array->ny[i];
        z -= share * array->nz[i];
    }
    const double length = sqrt((double)x * x + (double)y * y + (double)z * z);
    return vec_scale((Vec){x, y, z}, 1 / (length + 1e-30));
}

VECTORISED void wave_move_listener(const Array *array, Listener *listener, Vec at, float *column)
{
    const Point seat = point(at);
    /* Keeps a listener who strays up to a loudspeaker from hearing only that one. */
    const float soft = (float)(0.04 * smoothstep(vec_length(at), 0, 1));
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        column[i] = sqrtf(dot(ray(array, i, seat), ray(array, i, seat)) + soft + CORE);
    }
    listener->at = at;
    listener->reach = column;
}

INLINE double power_of(const Array *array, const Listener *listener, const float *gain)
{
    float power = 0;
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        const float pressure = gain[i] / listener->reach[i];
        power += pressure * pressure;
    }
    return power;
}

/* 2.5D: w cos(phi) sqrt(D / (r (r + D))). 3D: A cos(phi) / r. */
VECTORISED void wave_point(const Array *array, const Listener *listener, Vec at, Wave *wave)
{
    const Point source = point(at);
    const float distance = (float)vec_length(at);
    const float direct = (float)vec_distance(at, listener->at);
    const float whole = array->whole_wave ? 1 : 0;
    float *gain = wave->gain;
    float *delay = wave->delay;
    const float *ahead = curve_distances(array, listener->curve, listener->reach, at, 1, gain);
    Paths paths = {0};
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        const Point to = ray(array, i, source);
        const Point speaker = place(array, i);
        const float r = sqrtf(dot(to, to) + CORE);
        const float inverse = 1 / r;
        const float line = sqrtf(ahead[i] * r / (r + ahead[i]));
        const float cosine = greater(dot(to, normal(array, i)), 0) * inverse;
        gain[i] = array->weight[i] * cosine * distance * inverse * (whole > 0 ? 1 : line);
        /* r - R, in a form that keeps its precision when both are large. */
        delay[i] = (dot(speaker, speaker) - 2 * dot(speaker, source)) / (r + distance);
        add_path(&paths, array, i, r + listener->reach[i] - direct);
    }
    set_detour(wave, paths);
    wave->power = power_of(array, listener, gain);
}

/* 2.5D: w cos(phi) sqrt(D), where D runs to the wavefront through the reference, so that the level
 * is even along it. 3D: A cos(phi). */
VECTORISED void wave_plane(const Array *array, const Listener *listener, Vec travel, Wave *wave)
{
    const Point along = point(travel);
    const float direct = (float)vec_dot(travel, listener->at);
    const float curved = listener->curve->kind != CURVE_POINT ? 1 : 0;
    const float whole = array->whole_wave ? 1 : 0;
    float *gain = wave->gain;
    float *delay = wave->delay;
    const float *ahead =
        curve_distances(array, listener->curve, listener->reach, vec_scale(travel, -1e6), 1, gain);
    Paths paths = {0};
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        const float cosine = greater(dot(along, normal(array, i)), 0);
        const float to_front = greater(-dot(along, place(array, i)), 0.1F * ahead[i]);
        const float line = sqrtf(curved > 0 ? ahead[i] : to_front);
        gain[i] = array->weight[i] * cosine * (whole > 0 ? 1 : line);
        delay[i] = dot(along, place(array, i));
        add_path(&paths, array, i, delay[i] + listener->reach[i] - direct);
    }
    set_detour(wave, paths);
    wave->power = power_of(array, listener, gain);
}

/* 2.5D: w cos(phi) sqrt((r + R) / (r R)). 3D: A cos(phi) / r. */
VECTORISED void wave_focus(const Array *array, const Listener *listener, Vec at, Wave *wave)
{
    const Point focus = point(at);
    const float distance = (float)vec_length(at);
    const double onward = vec_distance(listener->at, at);
    const float sure = (float)smoothstep(onward, 0, ALL_ROUND);
    const Point axis = point(vec_scale(vec_unit(vec_sub(listener->at, at), (Vec){0}), sure));
    const float whole = array->whole_wave ? 1 : 0;
    const float curved = listener->curve->kind != CURVE_POINT ? 1 : 0;
    const float straight = (float)onward;
    float *gain = wave->gain;
    float *delay = wave->delay;
    const float *ahead = curve_distances(array, listener->curve, listener->reach, at, -1, gain);
    Paths paths = {0};
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        const Point from = ray(array, i, focus);
        const float r = sqrtf(dot(from, from) + CORE);
        const float inverse = 1 / r;
        const float rest = greater(curved > 0 ? ahead[i] - r : straight, 0) + 0.05F;
        const float line = sqrtf((r + rest) * r / rest);
        const float cosine = greater(-dot(from, normal(array, i)), 0) * inverse;
        const float behind = 1 - sure - dot(from, axis) * inverse;
        const float t = lesser(greater((behind + FOCUS_OVERLAP) / (1 + FOCUS_OVERLAP), 0), 1);
        gain[i] =
            array->weight[i] * t * t * (3 - 2 * t) * cosine * inverse * (whole > 0 ? 1 : line);
        delay[i] = -r - distance;
        add_path(&paths, array, i, listener->reach[i] - r - straight);
    }
    set_detour(wave, paths);
    wave->power = power_of(array, listener, gain);
}

VECTORISED void wave_nearest(const Array *array, const Listener *listener, Vec at, Wave *wave)
{
    /* From far away all loudspeakers are about as near, so come closer first. */
    const double limit = 2 * array->geometry->farthest;
    const Point source = point(vec_scale(at, limit / fmax(vec_length(at), limit)));
    float *gain = wave->gain;
    float least = 1e18F;
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        gain[i] = dot(ray(array, i, source), ray(array, i, source));
        least = lesser(least, gain[i]);
    }
    const float late = (float)wave->late;
    const float spacing = (float)fmax(array->geometry->spacing, 0.1);
    const float narrowness =
        1 / (spacing * (lesser(4 * spacing, 1) + sqrtf(least)) + 0.5F * least / (least + 0.25F));
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        const float t = greater(1 - (gain[i] - least) * narrowness, 0);
        gain[i] = array->present[i] * t * t;
        wave->delay[i] = late - array->reach[i];
    }
    wave->detour = 0;
    wave->power = power_of(array, listener, gain);
}
