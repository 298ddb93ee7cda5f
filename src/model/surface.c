/* Loudspeakers spread over a surface: their normals, areas and tapers. */
#include "model/shape.h"

/* Rows further apart than this many spacings are not one surface. */
static const double MAX_ROW_RATIO = 10;

/* The step to the nearest neighbour that lies well off the line `avoid`; zero if there is none. */
static Vec nearest_step(const Layout *layout, const Speaker *from, Vec avoid)
{
    Vec best = {0};
    double least = INFINITY;
    for (int i = 0; i < layout->speaker_count; i++) {
        const Vec step = vec_sub(layout->speakers[i].position, from->position);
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
static bool span_cells(Layout *layout)
{
    int spanned = 0;
    for (int i = 0; i < layout->speaker_count; i++) {
        Speaker *speaker = &layout->speakers[i];
        const Vec first = nearest_step(layout, speaker, (Vec){0});
        const Vec second = nearest_step(layout, speaker, vec_unit(first, (Vec){0}));
        const Vec cell = vec_cross(first, second);
        const double near = vec_length(first);
        const bool has_cell = vec_length(cell) > 0 && vec_length(second) <= MAX_ROW_RATIO * near;
        speaker->weight = has_cell ? vec_length(cell) : near * near;
        speaker->spacing = has_cell ? vec_length(second) : near;
        speaker->normal = has_cell ? vec_unit(cell, (Vec){0}) : (Vec){0};
        speaker->previous = speaker->next = -1;
        spanned += has_cell;
    }
    return 2 * spanned > layout->speaker_count;
}

/* Turns the normals to the reference. Returns how many loudspeakers see it off their own plane. */
static int orient(Layout *layout)
{
    int facing = 0;
    for (int i = 0; i < layout->speaker_count; i++) {
        Speaker *speaker = &layout->speakers[i];
        const Vec inward = vec_unit(vec_sub(layout->reference, speaker->position), (Vec){0, -1, 0});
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
static double taper_at(const Layout *layout, const Speaker *speaker, double length)
{
    Vec moment = {0};
    double area = 0;
    for (int i = 0; i < layout->speaker_count; i++) {
        const Speaker *other = &layout->speakers[i];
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

static double greatest_distance(const Layout *layout, Vec from)
{
    double greatest = 0;
    for (int i = 0; i < layout->speaker_count; i++) {
        greatest = fmax(greatest, vec_distance(from, layout->speakers[i].position));
    }
    return greatest;
}

ShapeResult surface_prepare(Layout *layout, Error *error)
{
    if (!span_cells(layout)) {
        return SHAPE_DIFFERS;
    }
    const Vec centroid = shape_centroid(layout);
    if (!layout->has_reference) {
        layout->reference = centroid;
    }
    if (2 * orient(layout) <= layout->speaker_count) {
        const bool upright = fabs(layout->speakers[0].normal.z) < 0.9;
        double lowest = INFINITY;
        for (int i = 0; i < layout->speaker_count; i++) {
            lowest = fmin(lowest, layout->speakers[i].position.z);
        }
        const bool wall = upright && centroid.z - lowest > 0.02;
        return wall && !layout->has_reference ? shape_needs_reference(layout, error)
                                              : SHAPE_DIFFERS;
    }

    const double length =
        layout->taper < 0 ? fmin(0.3 * greatest_distance(layout, centroid), 1) : layout->taper;
    double spacings[MAX_SPEAKERS];
    Vec pull = {0};
    for (int i = 0; i < layout->speaker_count; i++) {
        Speaker *speaker = &layout->speakers[i];
        speaker->taper = length > speaker->spacing ? taper_at(layout, speaker, length) : 1;
        spacings[i] = speaker->spacing;
        pull = vec_add(pull, speaker->normal);
        layout->geometry.widest = fmax(layout->geometry.widest, speaker->spacing);
    }
    layout->geometry.surface = true;
    layout->geometry.runs = 1;
    layout->geometry.closed = vec_length(vec_flat(pull)) < 0.2 * layout->speaker_count &&
                              fabs(pull.z) < 0.8 * layout->speaker_count;
    layout->geometry.spacing = shape_median(spacings, layout->speaker_count);
    return SHAPE_FITS;
}
