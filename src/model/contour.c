/* Loudspeakers along a convex curve: their order, runs, normals, weights and tapers. */
#include "model/outline.h"
#include "model/shape.h"

#include <stdlib.h>

static const double DEGREE = M_PI / 180;

/* A dent passes if it is at most this deep, or this share of the perimeter. */
static const double DENT_METRES = 0.1;
static const double DENT_SHARE = 0.003;

/* The default taper at a free end: this share of the run, up to this length. A longer one softens
 * the edge wave further, but narrows the area in which slanting waves are right. */
static const double TAPER_SHARE = 0.07;
static const double TAPER_METRES = 1;

static bool is_stacked(const Outline *outline)
{
    int stacked = 0;
    for (int i = 0; i < outline->count; i++) {
        const double rise = outline_at(outline, i + 1)->speaker->position.z -
                            outline_at(outline, i)->speaker->position.z;
        stacked += outline_edge(outline, i) < 0.3 * fabs(rise);
    }
    return 5 * stacked > outline->count;
}

static double allowed_dent(const Outline *outline)
{
    double perimeter = 0;
    for (int i = 0; i < outline->count; i++) {
        perimeter += outline_edge(outline, i);
    }
    return fmax(DENT_METRES, fmin(DENT_SHARE * perimeter, 3 * DENT_METRES));
}

static double usual_edge(const Outline *outline, int index, int step)
{
    double edges[3];
    for (int i = 0; i < 3; i++) {
        edges[i] = outline_edge(outline, index + step * (i + 1));
    }
    return shape_median(edges, 3);
}

/* A gap is far wider than the spacing on both its sides, so a dense part may meet a sparse one. */
static bool is_gap(const Outline *outline, int index)
{
    const double usual = fmax(usual_edge(outline, index, -1), usual_edge(outline, index, 1));
    return outline_turn(outline, index) > 150 * DEGREE ||
           outline_edge(outline, index) > fmax(3 * usual, usual + 0.35);
}

static void link_neighbours(Layout *layout, const Outline *outline)
{
    for (int i = 0; i < outline->count; i++) {
        Speaker *here = outline_at(outline, i)->speaker;
        Speaker *next = outline_at(outline, i + 1)->speaker;
        const bool gap = is_gap(outline, i);
        here->next = gap ? -1 : (int)(next - layout->speakers);
        next->previous = gap ? -1 : (int)(here - layout->speakers);
        layout->geometry.runs += gap;
        if (!gap) {
            layout->geometry.widest = fmax(layout->geometry.widest, outline_edge(outline, i));
        }
    }
    layout->geometry.runs += layout->geometry.runs == 0;
    layout->geometry.closed = outline_turn(outline, outline_widest(outline)) <= 150 * DEGREE;
}

typedef struct {
    Vec normal;
    double bend; /* how far the corners stray from it; infinite if it crosses a gap */
} Chord;

static Chord chord(const Outline *outline, int from, int to)
{
    const Vec a = outline_at(outline, from)->at;
    const Vec b = outline_at(outline, to)->at;
    Chord result = {vec_unit((Vec){a.y - b.y, b.x - a.x, 0}, (Vec){0}), 0};
    for (int i = from; i < to; i++) {
        const Corner *corner = outline_at(outline, i);
        const double stray = fabs(outline_offset(a, b, corner->at));
        result.bend = corner->speaker->next < 0 ? INFINITY : fmax(result.bend, stray);
    }
    return result;
}

/* The chord across a loudspeaker gives the normal, except next to a corner, where the chord along
 * its own wall is much straighter. Chords are long enough to even out a tape measure's errors.
 * A `facing` that agrees with a chord knows better; one that is toed in says nothing of the wall.
 */
static Vec normal_at(const Outline *outline, int index)
{
    const Corner *corner = outline_at(outline, index);
    const int reach = corner->speaker->spacing < 0.25 && outline->count > 16 ? 2 : 1;
    const Chord chords[] = {
        chord(outline, index - reach, index + reach),
        chord(outline, index - 2 * reach, index),
        chord(outline, index, index + 2 * reach),
        chord(outline, index - 1, index),
        chord(outline, index, index + 1),
    };
    const Vec facing = vec_unit(vec_flat(corner->speaker->facing), (Vec){0});
    Vec normal = vec_unit(vec_scale(corner->at, -1), (Vec){0, -1, 0});
    double least = INFINITY;
    for (int i = 0; i < 5; i++) {
        if (!isfinite(chords[i].bend)) {
            continue;
        }
        if (vec_dot(facing, chords[i].normal) > cos(10 * DEGREE)) {
            return facing;
        }
        const double bend = i == 0 ? chords[i].bend / 2 - 0.003 : chords[i].bend;
        if (i < 3 ? bend < least : !isfinite(least)) {
            least = bend;
            normal = chords[i].normal;
        }
    }
    return normal;
}

static void set_weights(Layout *layout, const Outline *outline)
{
    double spacings[MAX_SPEAKERS];
    for (int i = 0; i < outline->count; i++) {
        Speaker *speaker = outline_at(outline, i)->speaker;
        const double before = outline_edge(outline, i - 1);
        const double after = outline_edge(outline, i);
        if ((speaker->previous < 0) != (speaker->next < 0)) {
            speaker->spacing = speaker->next < 0 ? before : after;
        } else {
            speaker->spacing =
                speaker->next < 0 ? fmin(fmin(before, after), 1) : (before + after) / 2;
        }
        speaker->spacing = outline->count == 1 ? 1 : fmax(speaker->spacing, 0.005);
        speaker->weight = speaker->spacing;
        speaker->taper = 1;
        spacings[i] = speaker->spacing;
    }
    layout->geometry.spacing = shape_median(spacings, outline->count);
    for (int i = 0; i < outline->count; i++) {
        outline_at(outline, i)->speaker->normal = normal_at(outline, i);
    }
}

/* Tapers the run that ends at corner `end` and leads away from there by `step`. */
static void taper_end(const Layout *layout, const Outline *outline, int end, int step)
{
    const int edge = step > 0 ? 0 : -1; /* from a corner to the edge that leads on */
    int count = 1;
    double run = 0;
    for (int i = end; outline_at(outline, i + edge)->speaker->next >= 0; i += step) {
        run += outline_edge(outline, i + edge);
        count++;
    }
    /* A long taper beside a doorway would widen the hole that it is there to soften. */
    const double gap = outline_edge(outline, end - step + edge);
    const double automatic = fmin(fmin(TAPER_SHARE * run, TAPER_METRES), gap / 3);
    const double length = layout->taper < 0 ? automatic : layout->taper;

    double from_edge = outline_at(outline, end)->speaker->spacing / 2;
    for (int i = 0; i < count; i++) {
        outline_at(outline, end + i * step)->speaker->taper *= shape_taper(from_edge, length);
        from_edge += outline_edge(outline, end + i * step + edge);
    }
}

static void set_tapers(const Layout *layout, const Outline *outline)
{
    for (int i = 0; i < outline->count; i++) {
        if (outline_at(outline, i)->speaker->next < 0) {
            taper_end(layout, outline, i, -1);
            taper_end(layout, outline, i + 1, 1);
        }
    }
}

static ShapeResult refuse_reference(const Layout *layout, Error *error)
{
    error_at(error, layout->file, layout->speakers[0].origin.line, "reference",
             "[%g, %g] is outside, behind or in line with the loudspeakers; put it in front of all "
             "of them, in the middle of the audience",
             layout->reference.x, layout->reference.y);
    return SHAPE_DIFFERS;
}

static bool is_seen_edge_on(const Outline *outline)
{
    double view = 0;
    for (int i = 0; i < outline->count; i++) {
        view += fabs(sin(outline_turn(outline, i)));
    }
    return outline->count > 2 && view < 2 * DEGREE;
}

static ShapeResult prepare(Layout *layout, Outline *outline, Error *error)
{
    const Vec centroid = shape_centroid(layout);
    const Speaker *deepest = layout->speakers;
    Vec middle = {0};
    outline_from(outline, layout, centroid);
    const bool has_area = outline_middle(outline, &middle);
    const bool convex = has_area && outline_concavity(outline, &deepest) <= allowed_dent(outline);
    if (!layout->has_reference) {
        layout->reference = vec_add(centroid, middle);
    }

    outline_from(outline, layout, layout->reference);
    if (is_stacked(outline)) {
        error_at(error, layout->file, deepest->origin.line, "speakers",
                 "they stand above one another but form no surface; keep one row, or give a grid");
        return SHAPE_DIFFERS;
    }
    if (!layout->has_reference &&
        (!has_area || outline_turn(outline, outline_widest(outline)) > 140 * DEGREE)) {
        return shape_needs_reference(layout, error);
    }
    const double concavity = outline_concavity(outline, &deepest);
    if (is_seen_edge_on(outline) || (convex && concavity > allowed_dent(outline))) {
        return refuse_reference(layout, error);
    }
    if (concavity > allowed_dent(outline)) {
        error_at(error, layout->file, deepest->origin.line, deepest->origin.key,
                 "the contour is concave: channel %d stands %.2f m in front of the others; move it "
                 "back to within %.2f m of their outline, or leave it out",
                 deepest->channel, concavity, allowed_dent(outline));
        return SHAPE_DIFFERS;
    }
    layout->geometry.concavity = concavity;
    link_neighbours(layout, outline);
    set_weights(layout, outline);
    set_tapers(layout, outline);
    return SHAPE_FITS;
}

ShapeResult contour_prepare(Layout *layout, Error *error)
{
    Outline *outline = malloc(sizeof *outline);
    if (!outline) {
        error_set(error, "out of memory");
        return SHAPE_REFUSED;
    }
    const ShapeResult result = prepare(layout, outline, error);
    free(outline);
    return result;
}
