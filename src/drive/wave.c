#include "drive/wave.h"

#include "drive/curve.h"
#include "model/units.h"

#include <float.h>

/* Squared metres added to every distance, so that a source on a loudspeaker divides by no zero. */
static const float CORE = 1e-4F;

/* A loudspeaker that the taper has silenced counts as this far off the wave's path. */
static const float TAPER_DETOUR = 0.15F;

/* A loudspeaker with a detour of this many metres counts 1/64 as much as one with none. */
static const float DETOUR_SCALE = 0.03F;

/* Within this many times `crossing` of an array, its corners count as rounded. A source that cut a
 * sharp one would turn abruptly from going in to going out. */
static const double ROUNDING_REACH = 4;

static const float EASED_COSINE = 0.15F;

/* Within this distance of the listener, a focus has no direction and draws on all sides. */
static const double ALL_ROUND = 0.8;

/* A focus fades out from its axis to this far, as a cosine, beyond the loudspeakers at its sides.
 * A steeper window sends edge waves across the audience. */
static const float FOCUS_OVERLAP = 0.15F;

/* A listener who has moved away counts as at least this many metres from every loudspeaker, and so
 * never hears just one. */
static const double LISTENER_CLEARANCE = 0.2;

/* In the 2.5D factors, the way on from a focus is this many metres longer, and the way to a plane
 * wave's front is at least this share of the way to the listener. Neither is then ever zero. */
static const float BEYOND_FOCUS = 0.05F;
static const float LEAST_TO_FRONT = 0.1F;

static const double FAR_AWAY = 1e6; /* metres: rays from here are parallel */

/* The nearest loudspeakers reach about this many spacings to each side, squared, for a source at
 * the array. The spacing counts as at least the first of these lengths, and their product as at
 * most the second. Further off they spread by up to this many more square metres. */
static const float NEAREST_SPACINGS = 4;
static const double LEAST_NEAREST_SPACING = 0.1;
static const float MOST_NEAREST_REACH = 1;
static const float NEAREST_SPREAD = 0.5F;

/* Squared metres. Within about this of a loudspeaker, a source no longer counts as facing it. */
static const float NEAREST_CORE = 0.04F;

/* A squared share of a curve's radius. Within it of the centre, their wave spreads less and less.
 */
static const float NEAREST_CENTRE = 0.15F;

typedef struct {
    float x, y, z;
} FloatVec;

INLINE FloatVec point(Vec v)
{
    return (FloatVec){(float)v.x, (float)v.y, (float)v.z};
}

INLINE float dot(FloatVec a, FloatVec b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

INLINE FloatVec place(const Array *array, int i)
{
    return (FloatVec){array->x[i], array->y[i], array->z[i]};
}

INLINE FloatVec normal(const Array *array, int i)
{
    return (FloatVec){array->nx[i], array->ny[i], array->nz[i]};
}

/* From `from` to loudspeaker i. */
INLINE FloatVec ray(const Array *array, int i, FloatVec from)
{
    return (FloatVec){array->x[i] - from.x, array->y[i] - from.y, array->z[i] - from.z};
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
    wave->detour = paths.detour / (paths.weight + FLT_MIN);
    wave->late = paths.late / (paths.weight + FLT_MIN);
}

INLINE float least_square(const Array *array, FloatVec source)
{
    float least = FLT_MAX;
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        least = lesser(least, dot(ray(array, i, source), ray(array, i, source)));
    }
    return least;
}

VECTORISED double wave_past_end(const Array *array, Vec at, double depth)
{
    const FloatVec source = point(at);
    float to_end = FLT_MAX;
    INDEPENDENT
    for (int i = 0; i < array->count; i++) {
        const float square = dot(ray(array, i, source), ray(array, i, source));
        const bool end = (array->neighbours[0][i] | array->neighbours[1][i]) < 0;
        to_end = lesser(to_end, end ? square : FLT_MAX);
    }
    const double least = least_square(array, source);
    return sqrt(fmax(least - depth * depth, 0)) - (sqrtf(to_end) - sqrt(least));
}

/* Behind a loudspeaker's tangent is behind a convex array. For any other, only the tangents of the
 * loudspeakers near the source tell. */
INLINE double local_depth(const Array *array, FloatVec source)
{
    const float soft = (float)(array->geometry->spacing * array->geometry->spacing);
    const float least = least_square(array, source);
    float weights = 0;
    float depth = 0;
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        const FloatVec to = ray(array, i, source);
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
    const FloatVec source = point(at);
    if (array->geometry->concave) {
        return local_depth(array, source);
    }
    float depth = -FLT_MAX;
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        depth = greater(depth, dot(ray(array, i, source), normal(array, i)));
    }
    const double reach = ROUNDING_REACH * array->crossing;
    const double rounding = 1 - smoothstep(fabsf(depth), 0, reach);
    return rounding > 0 ? depth - rounding * fmin(depth - local_depth(array, source), reach / 2)
                        : depth;
}

VECTORISED Vec wave_outward(const Array *array, Vec at)
{
    const FloatVec source = point(at);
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
    return vec_scale((Vec){x, y, z}, 1 / (length + FLT_MIN));
}

VECTORISED void wave_move_listener(const Array *array, Listener *listener, Vec at, float *column)
{
    const FloatVec seat = point(at);
    const float soft =
        (float)(LISTENER_CLEARANCE * LISTENER_CLEARANCE * smoothstep(vec_length(at), 0, 1));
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

/* A cosine above 0, without the corner there. Close to a curved array few loudspeakers play, and
 * one that joined them with a corner would be heard. */
INLINE float eased(float cosine)
{
    const float t = lesser(greater(cosine, 0) * (1 / EASED_COSINE), 1);
    return greater(cosine, 0) * t * (2 - t);
}

/* 2.5D: w cos(phi) sqrt(D / (r (r + D))). 3D: A cos(phi) / r. */
VECTORISED void wave_point(const Array *array, const Listener *listener, Vec at, Wave *wave)
{
    const FloatVec source = point(at);
    const float distance = (float)vec_length(at);
    const float direct = (float)vec_distance(at, listener->at);
    const float whole = array->whole_wave ? 1 : 0;
    float *gain = wave->gain;
    float *delay = wave->delay;
    const float *ahead = curve_distances(array, listener->curve, listener->reach, at, 1, gain);
    Paths paths = {0};
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        const FloatVec to = ray(array, i, source);
        const FloatVec speaker = place(array, i);
        const float r = sqrtf(dot(to, to) + CORE);
        const float inverse = 1 / r;
        const float line = sqrtf(ahead[i] * r / (r + ahead[i]));
        const float cosine = eased(dot(to, normal(array, i)) * inverse);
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
    const FloatVec along = point(travel);
    const float direct = (float)vec_dot(travel, listener->at);
    const float curved = listener->curve->kind != CURVE_POINT ? 1 : 0;
    const float whole = array->whole_wave ? 1 : 0;
    float *gain = wave->gain;
    float *delay = wave->delay;
    const float *ahead = curve_distances(array, listener->curve, listener->reach,
                                         vec_scale(travel, -FAR_AWAY), 1, gain);
    Paths paths = {0};
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        const float cosine = greater(dot(along, normal(array, i)), 0);
        const float to_front = greater(-dot(along, place(array, i)), LEAST_TO_FRONT * ahead[i]);
        const float line = sqrtf(curved > 0 ? ahead[i] : to_front);
        gain[i] = array->weight[i] * cosine * (whole > 0 ? 1 : line);
        delay[i] = dot(along, place(array, i));
        add_path(&paths, array, i, delay[i] + listener->reach[i] - direct);
    }
    set_detour(wave, paths);
    wave->power = power_of(array, listener, gain);
}

/* How far the loudspeaker that lies best behind a focus is from lying right behind it, as a
 * difference of cosines times the length of `axis`. */
INLINE float shortfall(const Array *array, FloatVec focus, FloatVec axis)
{
    float best = -1;
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        const FloatVec from = ray(array, i, focus);
        best = greater(best, -dot(from, axis) / sqrtf(dot(from, from) + CORE));
    }
    return sqrtf(dot(axis, axis)) - best;
}

/* 2.5D: w cos(phi) sqrt((r + R) / (r R)). 3D: A cos(phi) / r. */
VECTORISED void wave_focus(const Array *array, const Listener *listener, Vec at, Wave *wave)
{
    const FloatVec focus = point(at);
    const float distance = (float)vec_length(at);
    const double onward = vec_distance(listener->at, at);
    const float sure = (float)smoothstep(onward, 0, ALL_ROUND);
    const FloatVec axis = point(vec_scale(vec_unit(vec_sub(listener->at, at), (Vec){0}), sure));
    const float whole = array->whole_wave ? 1 : 0;
    const float curved = listener->curve->kind != CURVE_POINT ? 1 : 0;
    const float straight = (float)onward;
    /* Only a closed contour without gaps always has loudspeakers behind the focus. On any other
     * array, the nearest parts may have to stand in. */
    const Geometry *geometry = array->geometry;
    const bool unbroken = geometry->closed && !geometry->surface && !array->has_ends;
    const float all_round = 1 - sure + (unbroken ? 0 : shortfall(array, focus, axis));
    float *gain = wave->gain;
    float *delay = wave->delay;
    const float *ahead = curve_distances(array, listener->curve, listener->reach, at, -1, gain);
    Paths paths = {0};
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        const FloatVec from = ray(array, i, focus);
        const float r = sqrtf(dot(from, from) + CORE);
        const float inverse = 1 / r;
        const float rest = greater(curved > 0 ? ahead[i] - r : straight, 0) + BEYOND_FOCUS;
        const float line = sqrtf((r + rest) * r / rest);
        const float cosine = greater(-dot(from, normal(array, i)), 0) * inverse;
        const float behind = all_round - dot(from, axis) * inverse;
        const float t = lesser(greater((behind + FOCUS_OVERLAP) / (1 + FOCUS_OVERLAP), 0), 1);
        gain[i] =
            array->weight[i] * t * t * (3 - 2 * t) * cosine * inverse * (whole > 0 ? 1 : line);
        delay[i] = -r - distance;
        add_path(&paths, array, i, listener->reach[i] - r - straight);
    }
    set_detour(wave, paths);
    wave->power = power_of(array, listener, gain);
}

/* Sets the gains of the loudspeakers nearest to `source`, and returns the square of how far they
 * reach to each side. */
INLINE float choose_nearest(const Array *array, FloatVec source, float *gain)
{
    const float least = least_square(array, source);
    const float spacing = (float)fmax(array->geometry->spacing, LEAST_NEAREST_SPACING);
    const float along = lesser(NEAREST_SPACINGS * spacing, MOST_NEAREST_REACH) + sqrtf(least);
    const float reach_square =
        spacing * along + NEAREST_SPREAD * least / (least + NEAREST_SPREAD / 2);
    const float narrowness = 1 / reach_square;
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        const FloatVec to = ray(array, i, source);
        const float t = greater(1 - (dot(to, to) - least) * narrowness, 0);
        gain[i] = array->present[i] * t * t;
    }
    return reach_square;
}

/* In step at the reference, they would beam their treble at it and away from all other seats. So
 * those that face the source play later the further they are to its sides, and their wave spreads.
 */
VECTORISED void wave_nearest(const Array *array, const Listener *listener, const Target *target,
                             Wave *wave)
{
    /* From far away all loudspeakers are about as near, so come closer first. */
    const double limit = 2 * array->geometry->farthest;
    const FloatVec source =
        point(vec_scale(target->at, limit / fmax(vec_length(target->at), limit)));
    const float reach_square = choose_nearest(array, source, wave->gain);
    const float reach = sqrtf(reach_square);
    const float late = (float)wave->late;
    const float base = (float)target->base;
    const float knee = (float)array->crossing / 2;
    float *delay = wave->delay;
    INDEPENDENT
    for (int i = 0; i < whole_lanes(array->lanes); i++) {
        const FloatVec to = ray(array, i, source);
        const float ahead = dot(to, normal(array, i));
        const float facing = ahead * ahead / (dot(to, to) + NEAREST_CORE);
        /* Towards the centre of a curve, a small step spans more and more of it. */
        const float radius = 1 + array->curvature[i] * ahead;
        const float shrunk = (radius * radius + NEAREST_CENTRE) / (1 + NEAREST_CENTRE);
        const float aside = greater(dot(to, to) - ahead * ahead, 0) / shrunk;
        /* Without a pre-delay they may be too late already. The bulge comes on top of that. */
        const float wait = soft_positive_float(array->range[i] - late - base, knee);
        delay[i] = late - array->reach[i] + wait + facing * reach * aside / (aside + reach_square);
    }
    wave->detour = 0;
    wave->power = power_of(array, listener, wave->gain);
}
