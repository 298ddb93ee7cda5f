#include "model/path.h"

#include "model/units.h"

#include <stdint.h>

static size_t path_bytes(size_t count)
{
    return sizeof(Path) + count * sizeof(PathPoint);
}

Path *path_new(size_t count)
{
    if (count > SIZE_MAX / 2 / sizeof(PathPoint)) {
        return NULL;
    }
    Path *path = shared_new(path_bytes(count), NULL);
    if (path) {
        path->count = count;
    }
    return path;
}

Path *path_copy(const Path *path)
{
    return shared_copy(path, path_bytes(path->count));
}

double path_duration(const Path *path)
{
    if (path->kind == PATH_CIRCLE) {
        return fabs(path->circle.period);
    }
    return path->count ? path->points[path->count - 1].time : 0;
}

/* The last point whose time has come. The first one's has. */
static size_t point_before(const Path *path, double seconds)
{
    size_t low = 0;
    size_t high = path->count;
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        if (path->points[middle].time <= seconds) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}

static bool same_place(const PathPoint *a, const PathPoint *b)
{
    return vec_distance(a->position, b->position) < 1e-9;
}

/* The velocity where the leg that starts at `in` meets the leg that starts at `out`. A spline
 * comes to rest for a jump or a hold. Each leg is weighted by the other's time, as in a parabola
 * through the three points, so a short quick leg does not throw a long slow one off course by
 * more than the limit below. */
static Vec corner_velocity(const PathPoint *in, const PathPoint *out)
{
    const double before = in[1].time - in[0].time;
    const double after = out[1].time - out[0].time;
    if (before < 1e-9 || after < 1e-9 || same_place(in, in + 1) || same_place(out, out + 1)) {
        return (Vec){0};
    }
    const Vec arriving = vec_scale(vec_sub(in[1].position, in[0].position), 1 / before);
    const Vec leaving = vec_scale(vec_sub(out[1].position, out[0].position), 1 / after);
    const Vec velocity = vec_mix(arriving, leaving, before / (before + after));
    /* Fritsch and Carlson's bound: past three times a leg's mean speed, a cubic overshoots. */
    const double limit = 3 * fmin(vec_length(arriving), vec_length(leaving));
    const double speed = vec_length(velocity);
    return speed > limit ? vec_scale(velocity, limit / speed) : velocity;
}

/* A spline starts and ends at rest, unless it is a closed loop. */
static Vec spline_velocity(const Path *path, size_t index)
{
    const PathPoint *first = path->points;
    const PathPoint *last = first + path->count - 1;
    if (index > 0 && index < path->count - 1) {
        return corner_velocity(first + index - 1, first + index);
    }
    if (path->loop && first->time <= 0 && same_place(first, last)) {
        return corner_velocity(last - 1, first);
    }
    return (Vec){0};
}

/* The cubic Hermite curve along the leg that starts at `index`. */
static Vec spline_position(const Path *path, size_t index, double share)
{
    const PathPoint *from = &path->points[index];
    const double seconds = from[1].time - from[0].time;
    const double rest = 1 - share;
    const Vec chord = vec_mix(from[0].position, from[1].position, smoothstep(share, 0, 1));
    const Vec start = vec_scale(spline_velocity(path, index), seconds * share * rest * rest);
    const Vec end = vec_scale(spline_velocity(path, index + 1), seconds * share * share * rest);
    return vec_add(chord, vec_sub(start, end));
}

static Vec circle_position(const Path *path, double seconds)
{
    const double turns = path->circle.period != 0 ? seconds / path->circle.period : 0;
    const Vec heading = vec_from_azimuth(path->circle.from + 360 * turns);
    return vec_add(path->circle.center, vec_scale(heading, path->circle.radius));
}

Vec path_position(const Path *path, double seconds)
{
    const double duration = path_duration(path);
    seconds = fmax(seconds, 0);
    seconds = path->loop && duration > 0 ? fmod(seconds, duration) : fmin(seconds, duration);
    if (path->kind == PATH_CIRCLE) {
        return circle_position(path, seconds);
    }
    if (path->count == 0) {
        return (Vec){0};
    }
    if (seconds < path->points[0].time) {
        return path->points[0].position;
    }
    const size_t index = point_before(path, seconds);
    const PathPoint *from = &path->points[index];
    if (index == path->count - 1) {
        return from->position;
    }
    const double share = (seconds - from[0].time) / (from[1].time - from[0].time);
    if (path->kind == PATH_SPLINE) {
        return spline_position(path, index, share);
    }
    return vec_mix(from[0].position, from[1].position, share);
}

bool path_same(const Path *a, const Path *b)
{
    const double precision = 1e-4;
    bool same = a->kind == b->kind && a->loop == b->loop && a->count == b->count &&
                vec_distance(a->circle.center, b->circle.center) < precision &&
                fabs(a->circle.radius - b->circle.radius) < precision &&
                fabs(a->circle.period - b->circle.period) < precision &&
                fabs(a->circle.from - b->circle.from) < precision;
    for (size_t i = 0; same && i < a->count; i++) {
        same = fabs(a->points[i].time - b->points[i].time) < precision &&
               vec_distance(a->points[i].position, b->points[i].position) < precision;
    }
    return same;
}
