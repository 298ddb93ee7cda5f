#include "drive/coverage.h"

#include "model/units.h"

static const double GOLDEN_SHARE = 0.6180339887498949;

/* A loudspeaker with less of the greatest taper stands where plane waves are poor. */
static const double LEAST_TAPER = 0.75;

/* Loudspeakers above this elevation close no gap in azimuth. */
static const double OVERHEAD_DEGREES = 60;

/* A venue that surrounds the reference at this elevation also reaches the pole beyond it. */
static const double POLE_DEGREES = 40;

static const double FLAT_HEIGHT = 0.1;

/* Points spread out by pushing each other away, by this share of their distance in each round. */
static const double PUSH = 0.2;
enum { PUSH_ROUNDS = 40 };

static double azimuth_of(Vec direction)
{
    return atan2(-direction.x, direction.y);
}

static double elevation_of(Vec direction)
{
    return asin(clamp(direction.z, -1, 1));
}

static Vec direction_at(double azimuth, double elevation)
{
    return (Vec){-sin(azimuth) * cos(elevation), cos(azimuth) * cos(elevation), sin(elevation)};
}

static void gather(Coverage *coverage, const Venue *venue)
{
    const Layout *layout = venue->layout;
    for (int i = 0; i < layout->array_count; i++) {
        const LayoutArray *array = &layout->arrays[i];
        if (array->own_reference && i != layout->main_array) {
            continue;
        }
        double greatest = 0;
        for (int j = 0; j < array->speaker_count; j++) {
            greatest = fmax(greatest, array->speakers[j]->taper);
        }
        for (int j = 0; j < array->speaker_count; j++) {
            const Speaker *speaker = array->speakers[j];
            if (speaker->taper >= LEAST_TAPER * greatest) {
                coverage->directions[coverage->count++] =
                    vec_unit(venue_point(venue, speaker->position), (Vec){0, 1, 0});
            }
        }
    }
}

static int by_azimuth(const void *a, const void *b)
{
    const double difference = azimuth_of(*(const Vec *)a) - azimuth_of(*(const Vec *)b);
    return (difference > 0) - (difference < 0);
}

/* The directions are sorted by azimuth. The second turn finds the gap that spans the start. */
static void measure_width(Coverage *coverage)
{
    double widest = OPEN_TURN;
    double last = INFINITY;
    coverage->half_width = M_PI;
    for (int turn = 0; turn < 2; turn++) {
        for (int i = 0; i < coverage->count; i++) {
            if (fabs(elevation_of(coverage->directions[i])) > OVERHEAD_DEGREES * DEGREE) {
                continue;
            }
            const double azimuth = azimuth_of(coverage->directions[i]) + 2 * M_PI * turn;
            if (azimuth - last > widest) {
                widest = azimuth - last;
                coverage->middle = last + widest / 2 + M_PI;
                coverage->half_width = fmax(M_PI - widest / 2, 0);
            }
            last = azimuth;
        }
    }
}

static bool surrounds(const Coverage *coverage)
{
    return coverage->half_width == M_PI;
}

static void measure_height(Coverage *coverage)
{
    coverage->lowest = M_PI / 2;
    coverage->highest = -M_PI / 2;
    for (int i = 0; i < coverage->count; i++) {
        coverage->lowest = fmin(coverage->lowest, elevation_of(coverage->directions[i]));
        coverage->highest = fmax(coverage->highest, elevation_of(coverage->directions[i]));
    }
    if (surrounds(coverage) && !coverage_is_flat(coverage)) {
        coverage->lowest = coverage->lowest < -POLE_DEGREES * DEGREE ? -M_PI / 2 : coverage->lowest;
        coverage->highest =
            coverage->highest > POLE_DEGREES * DEGREE ? M_PI / 2 : coverage->highest;
    }
}

bool coverage_init(Coverage *coverage, const Venue *venue)
{
    *coverage = (Coverage){.directions = calloc(venue->layout->speaker_count, sizeof(Vec))};
    if (!coverage->directions) {
        return false;
    }
    gather(coverage, venue);
    qsort(coverage->directions, coverage->count, sizeof(Vec), by_azimuth);
    measure_width(coverage);
    measure_height(coverage);
    return true;
}

void coverage_release(Coverage *coverage)
{
    free(coverage->directions);
}

double coverage_height(const Coverage *coverage)
{
    return (sin(coverage->highest) - sin(coverage->lowest)) / 2;
}

bool coverage_is_flat(const Coverage *coverage)
{
    return coverage_height(coverage) < FLAT_HEIGHT;
}

Covered coverage_clamp(const Coverage *coverage, Vec direction)
{
    const double turn = remainder(azimuth_of(direction) - coverage->middle, 2 * M_PI);
    const double rise = elevation_of(direction);
    const double kept_turn = clamp(turn, -coverage->half_width, coverage->half_width);
    const double kept_rise = clamp(rise, coverage->lowest, coverage->highest);
    return (Covered){direction_at(coverage->middle + kept_turn, kept_rise), fabs(turn - kept_turn),
                     fabs(rise - kept_rise)};
}

/* Runs from the top down, with each point a golden share of the width on from the last. */
static Vec spiral_point(const Coverage *coverage, int index, double depth)
{
    const double across = 2 * fmod(index * GOLDEN_SHARE, 1) - 1;
    const double height = sin(coverage->highest) - 2 * depth * coverage_height(coverage);
    return direction_at(coverage->middle + across * coverage->half_width,
                        asin(clamp(height, -1, 1)));
}

Vec coverage_spiral(int index, int count)
{
    const Coverage sphere = {.half_width = M_PI, .lowest = -M_PI / 2, .highest = M_PI / 2};
    return spiral_point(&sphere, index, (index + 0.5) / count);
}

static void push_apart(const Coverage *coverage, Vec *points, int count)
{
    for (int i = 0; i < count; i++) {
        Vec away = {0};
        double total = 0;
        for (int j = 0; j < count; j++) {
            const Vec step = vec_sub(points[i], points[j]);
            const double square = vec_dot(step, step);
            const double nearness = square > 0 ? 1 / (square * square * square) : 0;
            away = vec_add(away, vec_scale(step, nearness));
            total += nearness;
        }
        const Vec moved = vec_add(points[i], vec_scale(away, total > 0 ? PUSH / total : 0));
        points[i] = coverage_clamp(coverage, vec_unit(moved, points[i])).direction;
    }
}

static void spread(const Coverage *coverage, int count, Vec *points)
{
    const bool flat = coverage_is_flat(coverage);
    const int steps = flat && surrounds(coverage) ? count : count - 1;
    for (int i = 0; i < count; i++) {
        const double share = (double)i / steps;
        points[i] = flat ? direction_at(coverage->middle + (2 * share - 1) * coverage->half_width,
                                        (coverage->lowest + coverage->highest) / 2)
                         : spiral_point(coverage, i, share);
    }
    for (int round = 0; !flat && round < PUSH_ROUNDS; round++) {
        push_apart(coverage, points, count);
    }
}

static Vec nearest_speaker(const Coverage *coverage, Vec direction)
{
    Vec best = coverage->directions[0];
    for (int i = 1; i < coverage->count; i++) {
        if (vec_dot(coverage->directions[i], direction) > vec_dot(best, direction)) {
            best = coverage->directions[i];
        }
    }
    return best;
}

int coverage_choose(const Coverage *coverage, int count, Vec *chosen)
{
    if (coverage->count <= count) {
        memcpy(chosen, coverage->directions, sizeof *chosen * coverage->count);
        return coverage->count;
    }
    spread(coverage, count, chosen);
    int kept = 0;
    for (int i = 0; i < count; i++) {
        chosen[kept] = nearest_speaker(coverage, chosen[i]);
        int same = 0;
        while (!vec_same(chosen[same], chosen[kept])) {
            same++;
        }
        kept += same == kept;
    }
    qsort(chosen, kept, sizeof *chosen, by_azimuth);
    return kept;
}
