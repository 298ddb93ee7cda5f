/* Loudspeakers spread over a surface: their normals, areas and tapers. */
#include "model/shape.h"

/* Rows further apart than this many spacings are not one surface. */
static const double MAX_ROW_RATIO = 10;

/* A loudspeaker stands in a row if the next row is this many times further off than its neighbours.
 */
static const double ROW_RATIO = 2.5;

/* The step to the nearest neighbour that lies well off the line `avoid`; zero if there is none. */
static Vec nearest_step(const LayoutArray *array, const Speaker *from, Vec avoid)
{
    Vec best = {0};
    double least = INFINITY;
    for (int i = 0; i < array->speaker_count; i++) {
        const Vec step = vec_sub(array->speakers[i]->position, from->position);
        const double square = vec_dot(step, step);
        const double along = vec_dot(step, avoid);
        if (square > 0 && square < least && along * along < 0.4 * square) {
            least = square;
            best = step;
        }
    }
    return best;
}

/* Sets spacing, area and an unoriented normal from the cell that two neighbours span. */
static bool span_cells(const LayoutArray *array)
{
    int spanned = 0;
    for (int i = 0; i < array->speaker_count; i++) {
        Speaker *speaker = array->speakers[i];
        const Vec first = shape_nearest(array, speaker);
        const Vec second = nearest_step(array, speaker, vec_unit(first, (Vec){0}));
        const Vec cell = vec_cross(first, second);
        const double near = vec_length(first);
        const bool has_cell = vec_length(cell) > 0 && vec_length(second) <= MAX_ROW_RATIO * near;
        speaker->weight = has_cell ? vec_length(cell) : near * near;
        speaker->spacing = has_cell ? vec_length(second) : near;
        speaker->normal = has_cell ? vec_unit(cell, (Vec){0}) : (Vec){0};
        speaker->previous = speaker->next = -1;
        spanned += has_cell;
    }
    return 2 * spanned > array->speaker_count;
}

/* Turns the normals to the reference. Returns how many loudspeakers see it off their own plane. */
static int orient(const LayoutArray *array)
{
    int facing = 0;
    for (int i = 0; i < array->speaker_count; i++) {
        Speaker *speaker = array->speakers[i];
        const Vec inward = vec_unit(vec_sub(array->reference, speaker->position), (Vec){0, -1, 0});
        const double cosine = vec_dot(speaker->normal, inward);
        facing += fabs(cosine) > 0.1;
        if (vec_dot(speaker->facing, inward) > 0) {
            speaker->normal = speaker->facing;
        } else {
            speaker->normal =
                cosine == 0 ? inward : vec_scale(speaker->normal, copysign(1, cosine));
        }
    }
    return facing;
}

/* At an edge, the neighbours within `length` lie to one side: their centre is 4/(3 pi) of `length`
 * away, as in half a disc. Walls that meet at a corner count as unfolded, so corners get no taper.
 */
static double taper_at(const LayoutArray *array, const Speaker *speaker, double length)
{
    Vec moment = {0};
    double area = 0;
    for (int i = 0; i < array->speaker_count; i++) {
        const Speaker *other = array->speakers[i];
        const Vec step = vec_sub(other->position, speaker->position);
        if (vec_dot(step, step) < length * length) {
            const Vec tangent =
                vec_sub(step, vec_scale(speaker->normal, vec_dot(step, speaker->normal)));
            const Vec away =
                vec_scale(vec_sub(speaker->normal, other->normal), vec_dot(step, speaker->normal));
            const Vec unfolded = vec_add(
                tangent, vec_sub(away, vec_scale(speaker->normal, vec_dot(away, speaker->normal))));
            moment = vec_add(moment, vec_scale(unfolded, other->weight));
            area += other->weight;
        }
    }
    const double lopsided = fmin(vec_length(moment) / area / (4 * length / (3 * M_PI)), 1);
    return shape_taper((1 - lopsided) * length + speaker->spacing / 2, length);
}

static double greatest_distance(const LayoutArray *array, Vec from)
{
    double greatest = 0;
    for (int i = 0; i < array->speaker_count; i++) {
        greatest = fmax(greatest, vec_distance(from, array->speakers[i]->position));
    }
    return greatest;
}

static double usual_nearest(const LayoutArray *array)
{
    double distances[MAX_SPEAKERS];
    for (int i = 0; i < array->speaker_count; i++) {
        distances[i] = vec_length(shape_nearest(array, array->speakers[i]));
    }
    return shape_median(distances, array->speaker_count);
}

static void set_geometry(LayoutArray *array)
{
    Geometry *geometry = &array->geometry;
    *geometry =
        (Geometry){.surface = true, .runs = 1, .sparse = usual_nearest(array) > SPARSE_SPACING};
    double spacings[MAX_SPEAKERS];
    Vec pull = {0};
    for (int i = 0; i < array->speaker_count; i++) {
        const Speaker *speaker = array->speakers[i];
        spacings[i] = speaker->spacing;
        pull = vec_add(pull, speaker->normal);
        geometry->widest = fmax(geometry->widest, speaker->spacing);
    }
    geometry->closed = vec_length(vec_flat(pull)) < 0.2 * array->speaker_count &&
                       fabs(pull.z) < 0.8 * array->speaker_count;
    geometry->spacing = shape_median(spacings, array->speaker_count);
}

bool surface_fit(const Layout *layout, LayoutArray *array)
{
    if (!span_cells(array) || 2 * orient(array) <= array->speaker_count) {
        return false;
    }
    const double automatic = fmin(0.3 * greatest_distance(array, shape_centroid(array)), 1);
    const double length = layout->taper < 0 ? automatic : layout->taper;
    for (int i = 0; i < array->speaker_count; i++) {
        Speaker *speaker = array->speakers[i];
        speaker->taper = length > speaker->spacing ? taper_at(array, speaker, length) : 1;
    }
    set_geometry(array);
    return true;
}

bool surface_scatter(LayoutArray *array)
{
    for (int i = 0; i < array->speaker_count; i++) {
        Speaker *speaker = array->speakers[i];
        speaker->spacing = vec_length(shape_nearest(array, speaker));
        speaker->weight = speaker->spacing * speaker->spacing;
        speaker->normal = vec_unit(vec_sub(array->reference, speaker->position), (Vec){0, -1, 0});
        speaker->taper = 1;
        speaker->previous = speaker->next = -1;
    }
    set_geometry(array);
    return array->geometry.sparse;
}

/* Whether a loudspeaker has a neighbour on the other side from `step`, and about as far away. */
static bool has_opposite(const LayoutArray *array, const Speaker *from, Vec step)
{
    const double square = vec_dot(step, step);
    for (int i = 0; i < array->speaker_count; i++) {
        const Vec other = vec_sub(array->speakers[i]->position, from->position);
        const double back = -vec_dot(other, step);
        const double other_square = vec_dot(other, other);
        const bool within_45_degrees = back > 0 && 2 * back * back > square * other_square;
        if (within_45_degrees && other_square < ROW_RATIO * square) {
            return true;
        }
    }
    return false;
}

/* The greatest of the values, as a factor of the median. */
static double greatest_ratio(double *values, int count)
{
    const double median = shape_median(values, count);
    return values[count - 1] / median;
}

/* On a dome or a square grid, few loudspeakers stand in rows. On a wall of rows, nearly all do, the
 * rows are alike, and some lie between others. Neither has loudspeakers far from all the rest. */
bool surface_is_even(const LayoutArray *array)
{
    static const double FEW_IN_ROWS = 0.2;
    static const double FEWEST_INNER = 0.1;
    static const double FEWEST_INNER_ROWS = 0.25;
    static const double MOST_UNEVEN = 3;
    static const double MOST_UNEVEN_ROWS = 1.6;
    const int count = array->speaker_count;
    double along[MAX_SPEAKERS];
    double across[MAX_SPEAKERS];
    int in_rows = 0;
    int inner = 0;
    for (int i = 0; i < count; i++) {
        const Speaker *speaker = array->speakers[i];
        const Vec first = shape_nearest(array, speaker);
        const Vec second = nearest_step(array, speaker, vec_unit(first, (Vec){0}));
        along[i] = vec_length(first);
        across[i] = fmax(vec_length(second), along[i]);
        in_rows += across[i] > ROW_RATIO * along[i];
        inner += has_opposite(array, speaker, first) && has_opposite(array, speaker, second);
    }
    const double uneven = fmax(greatest_ratio(along, count), greatest_ratio(across, count));
    if (in_rows > FEW_IN_ROWS * count) {
        return uneven <= MOST_UNEVEN_ROWS && inner >= FEWEST_INNER_ROWS * count;
    }
    const bool sparse_dome = array->geometry.sparse && array->geometry.closed;
    return uneven <= MOST_UNEVEN && (sparse_dome || inner >= FEWEST_INNER * count);
}
