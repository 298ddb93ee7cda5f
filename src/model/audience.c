#include "model/audience.h"

#include <string.h>

enum { MOST_TRIES = 4000 };

/* Metres within which two points are one corner. */
static const double SAME_CORNER = 1e-6;

double audience_area(const Audience *audience)
{
    double twice = 0;
    for (int i = 0; i < audience->corner_count; i++) {
        const Vec next = audience->corners[(i + 1) % audience->corner_count];
        twice += vec_cross(audience->corners[i], next).z;
    }
    return fabs(twice) / 2 + M_PI * audience->radius * audience->radius;
}

/* A point is inside a polygon if a ray from it to the right crosses an odd number of edges. */
bool audience_contains(const Audience *audience, Vec point)
{
    if (audience->corner_count == 0) {
        return vec_length(vec_flat(vec_sub(point, audience->center))) <= audience->radius;
    }
    bool inside = false;
    for (int i = 0; i < audience->corner_count; i++) {
        const Vec a = audience->corners[i];
        const Vec b = audience->corners[(i + 1) % audience->corner_count];
        if ((a.y > point.y) != (b.y > point.y) &&
            point.x < a.x + (b.x - a.x) * (point.y - a.y) / (b.y - a.y)) {
            inside = !inside;
        }
    }
    return inside;
}

void audience_bounds(const Audience *audience, Vec *low, Vec *high)
{
    const Vec start = audience->corner_count > 0 ? audience->corners[0] : audience->center;
    *low = (Vec){start.x - audience->radius, start.y - audience->radius, audience->center.z};
    *high = (Vec){start.x + audience->radius, start.y + audience->radius, audience->center.z};
    for (int i = 0; i < audience->corner_count; i++) {
        const Vec corner = audience->corners[i];
        *low = (Vec){fmin(low->x, corner.x), fmin(low->y, corner.y), low->z};
        *high = (Vec){fmax(high->x, corner.x), fmax(high->y, corner.y), high->z};
    }
}

static int common_divisor(int a, int b)
{
    return b == 0 ? a : common_divisor(b, a % b);
}

/* The step near `count` over the golden ratio that reaches each of `count` places once. */
static int lattice_step(int count)
{
    int step = (int)lround(count * (sqrt(5) - 1) / 2);
    while (common_divisor(step, count) != 1) {
        step++;
    }
    return step;
}

/* Puts a seat among the `count` before it, which are in the order of their distance from `center`.
 */
static void insert_seat(Vec *seats, int count, Vec seat, Vec center)
{
    for (; count > 0 && vec_distance(seats[count - 1], center) > vec_distance(seat, center);
         count--) {
        seats[count] = seats[count - 1];
    }
    seats[count] = seat;
}

/* Lays a lattice of `points` over one quarter of the bounds, with one in each row and each column,
 * and mirrors it into the others. Returns how many are inside, and writes them if `seats` is given.
 * Those that follow one another lie far apart, and a mirrored audience has them in the same order.
 */
static int lay_seats(const Audience *audience, int points, Vec *seats)
{
    Vec low;
    Vec high;
    audience_bounds(audience, &low, &high);
    const Vec middle = vec_mix(low, high, 0.5);
    const int step = lattice_step(points);
    int count = 0;
    for (int i = 0; i < points; i++) {
        const int column = i * step % points;
        const int row = (column * step + points / 2) % points;
        const double x = (high.x - middle.x) * (column + 0.5) / points;
        const double y = (high.y - middle.y) * (row + 0.5) / points;
        const int first = count;
        for (int quarter = 0; quarter < 4; quarter++) {
            const Vec seat = vec_add(middle, (Vec){quarter & 1 ? x : -x, quarter & 2 ? y : -y, 0});
            const bool inside = audience_contains(audience, seat);
            if (inside && seats) {
                insert_seat(seats + first, count - first, seat, audience->center);
            }
            count += inside;
        }
    }
    return count;
}

int audience_seats(const Audience *audience, Vec *seats, int wanted)
{
    enum { MOST_POINTS = 1024 }; /* enough for a thin, slanting area */
    int best = 0;
    int most = 0;
    for (int points = wanted / 4; points <= MOST_POINTS && most < wanted;
         points += 1 + points / 32) {
        const int count = lay_seats(audience, points, NULL);
        if (count > most && count <= wanted) {
            most = count;
            best = points;
        }
    }
    if (most == 0) {
        seats[0] = audience->center;
        return 1;
    }
    return lay_seats(audience, best, seats);
}

static void add_corner(Audience *audience, Vec corner)
{
    const int count = audience->corner_count;
    const bool repeats =
        count > 0 && (vec_distance(corner, audience->corners[0]) < SAME_CORNER ||
                      vec_distance(corner, audience->corners[count - 1]) < SAME_CORNER);
    if (!repeats && count < MAX_AUDIENCE_CORNERS) {
        audience->corners[audience->corner_count++] = corner;
    }
}

static Vec farthest_along(const Vec *points, int count, Vec direction)
{
    Vec best = points[0];
    for (int i = 1; i < count; i++) {
        if (vec_dot(points[i], direction) > vec_dot(best, direction)) {
            best = points[i];
        }
    }
    return vec_flat(best);
}

/* Keeps what lies at least `margin` to the left of the line from `from` to `to`. */
static void clip(Audience *audience, Vec from, Vec to, double margin)
{
    const Audience whole = *audience;
    const Vec along = vec_unit(vec_sub(to, from), (Vec){0});
    audience->corner_count = 0;
    for (int i = 0; i < whole.corner_count; i++) {
        const Vec a = whole.corners[i];
        const Vec b = whole.corners[(i + 1) % whole.corner_count];
        const double a_inside = vec_cross(along, vec_sub(a, from)).z - margin;
        const double b_inside = vec_cross(along, vec_sub(b, from)).z - margin;
        if (a_inside >= 0) {
            add_corner(audience, a);
        }
        if ((a_inside >= 0) != (b_inside >= 0)) {
            add_corner(audience, vec_mix(a, b, a_inside / (a_inside - b_inside)));
        }
    }
}

bool audience_enclose(Audience *audience, const Vec *points, int count, double margin)
{
    /* Clipping can add corners on the way, so the hull has only half of them. Its directions miss
     * the axes, along which many points lie equally far. */
    enum { DIRECTIONS = MAX_AUDIENCE_CORNERS / 2 };
    Audience hull = {.center = audience->center};
    for (int i = 0; i < DIRECTIONS; i++) {
        add_corner(&hull,
                   farthest_along(points, count, vec_from_azimuth(360 * (i + 0.5) / DIRECTIONS)));
    }
    *audience = hull;
    for (int i = 0; i < hull.corner_count; i++) {
        clip(audience, hull.corners[i], hull.corners[(i + 1) % hull.corner_count], margin);
    }
    return audience->corner_count >= 3;
}
