/* Loudspeakers along a curve: their order, runs, normals, weights and tapers. */
#include "model/outline.h"
#include "model/shape.h"

#include <stdlib.h>

/* A dent passes if it is at most this deep, or this share of the perimeter. */
static const double DENT_METRES = 0.1;
static const double DENT_SHARE = 0.003;

static const double TANGENT_SLACK = 0.01; /* metres */

/* A stage lip may bow towards the listeners until it is this many times as long as its chord, as
 * an arc of 130 degrees is. No loudspeaker may stand further out than this share of the distance
 * between its two neighbours. */
static const double LONGEST_BOW = 1.25;
static const double SHARPEST_BOW = 0.15;

/* A row that passes higher than this over the reference is driven in a plane of its own. Seen from
 * the reference, its loudspeakers must then lie within the second angle of that plane. */
static const double OVERHEAD = 65 * DEGREE;
static const double PLANE_TOLERANCE = 6 * DEGREE;

/* Above this a loudspeaker has no direction in plan. */
static const double ZENITH = 82 * DEGREE;

/* The default taper at a free end: this share of the run, up to this length. A longer one softens
 * the edge wave further, but narrows the area in which slanting waves are right. */
static const double TAPER_SHARE = 0.07;
static const double TAPER_METRES = 1;

static bool is_stacked(const LayoutArray *array, const Outline *outline)
{
    int stacked = 0;
    for (int i = 0; i < outline->count; i++) {
        const Vec step = vec_sub(outline_at(outline, i + 1)->speaker->position,
                                 outline_at(outline, i)->speaker->position);
        const double rise = geometry_local(&array->geometry, step).z;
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
    return outline_turn(outline, index) > OPEN_TURN ||
           outline_edge(outline, index) > fmax(3 * usual, usual + 0.35);
}

static void link_neighbours(const Layout *layout, LayoutArray *array, const Outline *outline)
{
    for (int i = 0; i < outline->count; i++) {
        Speaker *here = outline_at(outline, i)->speaker;
        Speaker *next = outline_at(outline, i + 1)->speaker;
        const bool gap = is_gap(outline, i);
        here->next = gap ? -1 : (int)(next - layout->speakers);
        next->previous = gap ? -1 : (int)(here - layout->speakers);
        array->geometry.runs += gap;
        if (!gap) {
            array->geometry.widest = fmax(array->geometry.widest, outline_edge(outline, i));
        }
    }
    array->geometry.runs += array->geometry.runs == 0;
    array->geometry.closed = outline_is_closed(outline);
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
        const OutlineCorner *corner = outline_at(outline, i);
        const double stray = fabs(outline_offset(a, b, corner->at));
        result.bend = corner->speaker->next < 0 ? INFINITY : fmax(result.bend, stray);
    }
    return result;
}

/* The chord across a loudspeaker gives the normal, except next to a corner, where the chord along
 * its own wall is much straighter. Chords are long enough to even out a tape measure's errors.
 * A `facing` that agrees with a chord knows better; one that is toed in says nothing of the wall.
 */
static Vec normal_at(const Geometry *geometry, const Outline *outline, int index)
{
    const OutlineCorner *corner = outline_at(outline, index);
    const int reach = corner->speaker->spacing < 0.25 && outline->count > 16 ? 2 : 1;
    const Chord chords[] = {
        chord(outline, index - reach, index + reach),
        chord(outline, index - 2 * reach, index),
        chord(outline, index, index + 2 * reach),
        chord(outline, index - 1, index),
        chord(outline, index, index + 1),
    };
    const Vec facing =
        vec_unit(vec_flat(geometry_local(geometry, corner->speaker->facing)), (Vec){0});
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

/* Turns a normal until no loudspeaker lies further behind its tangent than the contour's dent
 * explains. One degree of error would else put a source at the far end of the wall behind it. */
static Vec within_outline(const Outline *outline, int index, Vec normal, double dent)
{
    const double allowed = dent + TANGENT_SLACK;
    const Vec here = outline_at(outline, index)->at;
    for (int i = 0; i < outline->count; i++) {
        const Vec step = vec_sub(outline->corners[i].at, here);
        if (vec_dot(step, normal) < -allowed) {
            const Vec along = vec_unit(step, (Vec){0});
            const Vec across =
                vec_unit(vec_sub(normal, vec_scale(along, vec_dot(normal, along))), normal);
            const double sine = allowed / vec_length(step);
            normal = vec_sub(vec_scale(across, sqrt(1 - sine * sine)), vec_scale(along, sine));
        }
    }
    return normal;
}

static void set_weights(LayoutArray *array, const Outline *outline)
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
    array->geometry.spacing = shape_median(spacings, outline->count);
    array->geometry.sparse = array->geometry.spacing > SPARSE_SPACING;
    for (int i = 0; i < outline->count; i++) {
        Vec normal = normal_at(&array->geometry, outline, i);
        if (!array->geometry.concave) {
            normal = within_outline(outline, i, normal, array->geometry.concavity);
        }
        const Vec *axes = array->geometry.axes;
        outline_at(outline, i)->speaker->normal =
            array->geometry.tilted
                ? vec_add(vec_scale(axes[0], normal.x), vec_scale(axes[1], normal.y))
                : normal;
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

static bool refuse_reference(const Layout *layout, const LayoutArray *array, Error *error)
{
    return error_at(
        error, layout->file, array->speakers[0]->origin.line, "reference",
        "[%g, %g] is outside, behind or in line with the loudspeakers; put it in front of all "
        "of them, in the middle of the audience",
        array->reference.x, array->reference.y);
}

static bool is_seen_edge_on(const Outline *outline)
{
    double view = 0;
    for (int i = 0; i < outline->count; i++) {
        view += fabs(sin(outline_turn(outline, i)));
    }
    return outline->count > 2 && view < 2 * DEGREE;
}

/* Whether an open outline curves gently, with its loudspeakers facing the viewpoint. */
static bool is_bow(const LayoutArray *array, const Outline *outline)
{
    const int first = outline_widest(outline) + 1;
    const int last = first + outline->count - 1;
    double length = 0;
    for (int i = first; i < last; i++) {
        const OutlineCorner *corner = outline_at(outline, i);
        const Vec before = outline_at(outline, i > first ? i - 1 : i)->at;
        const Vec after = outline_at(outline, i + 1)->at;
        const double allowed = fmax(DENT_METRES, SHARPEST_BOW * vec_distance(before, after));
        if (outline_offset(before, after, corner->at) > allowed ||
            vec_dot(geometry_local(&array->geometry, corner->speaker->facing), corner->at) > 0) {
            return false;
        }
        length += outline_edge(outline, i);
    }
    return !outline_is_closed(outline) && length <= LONGEST_BOW * outline_edge(outline, last);
}

static double median_edge(const Outline *outline)
{
    double edges[MAX_SPEAKERS];
    for (int i = 0; i < outline->count; i++) {
        edges[i] = outline_edge(outline, i);
    }
    return shape_median(edges, outline->count);
}

/* A sparse array makes no wavefront that a dent could spoil, so it may have a deeper one. */
static double tolerated_dent(const Outline *outline)
{
    const double spacing = median_edge(outline);
    return fmax(allowed_dent(outline), spacing > SPARSE_SPACING ? spacing / 2 : 0);
}

/* Whether the loudspeakers enclose a convex area, and the reference is not in it. */
static bool is_seen_from_outside(const LayoutArray *array, Outline *outline)
{
    const Speaker *deepest = NULL;
    Vec middle;
    outline_from(outline, array, shape_centroid(array));
    const bool convex = outline_middle(outline, &middle) &&
                        outline_concavity(outline, &deepest) <= allowed_dent(outline);
    outline_from(outline, array, array->reference);
    return convex && !outline_is_closed(outline) &&
           outline_concavity(outline, &deepest) > allowed_dent(outline);
}

static bool fit(const Layout *layout, LayoutArray *array, Outline *outline, Error *error)
{
    const bool outside = is_seen_from_outside(array, outline);
    const Speaker *deepest = array->speakers[0];
    if (is_stacked(array, outline)) {
        return error_at(
            error, layout->file, deepest->origin.line, deepest->origin.key,
            "the loudspeakers stand above one another but form no surface; give each row "
            "its own entry of \"arrays\", or give a grid");
    }
    const double concavity = outline_concavity(outline, &deepest);
    const bool concave = concavity > allowed_dent(outline);
    const bool bow = concave && is_bow(array, outline);
    if (is_seen_edge_on(outline) || (outside && !bow)) {
        return refuse_reference(layout, array, error);
    }
    if (!bow && concavity > tolerated_dent(outline)) {
        return error_at(
            error, layout->file, deepest->origin.line, deepest->origin.key,
            "the contour is concave: channel %d stands %.2f m in front of the others; move it "
            "back to within %.2f m of their outline, or put it in another entry of \"arrays\"",
            deepest->channel, concavity, tolerated_dent(outline));
    }
    array->geometry.concave = concave;
    array->geometry.concavity = bow ? 0 : concavity;
    link_neighbours(layout, array, outline);
    set_weights(array, outline);
    set_tapers(layout, outline);
    return true;
}

static Vec direction_of(const LayoutArray *array, int index)
{
    return vec_unit(vec_sub(array->speakers[index]->position, array->reference), (Vec){0});
}

/* A loudspeaker that the reference sees above this elevation, or as far below; or NULL. */
static const Speaker *steeper_than(const LayoutArray *array, double elevation)
{
    for (int i = 0; i < array->speaker_count; i++) {
        if (fabs(direction_of(array, i).z) > sin(elevation)) {
            return array->speakers[i];
        }
    }
    return NULL;
}

/* The direction of the loudspeaker that lies furthest off the line along `direction`. */
static Vec furthest_off(const LayoutArray *array, Vec direction)
{
    Vec best = direction;
    for (int i = 0; i < array->speaker_count; i++) {
        const Vec other = direction_of(array, i);
        if (vec_length(vec_cross(direction, other)) > vec_length(vec_cross(direction, best))) {
            best = other;
        }
    }
    return best;
}

/* Sets the axes if the loudspeakers and the reference lie in one steep plane. */
static bool find_tilted_plane(LayoutArray *array)
{
    const Vec y = furthest_off(array, direction_of(array, 0));
    const Vec for_one_speaker = vec_unit(vec_cross((Vec){1, 0, 0}, y), (Vec){0, 0, 1});
    const Vec z = vec_unit(vec_cross(furthest_off(array, y), y), for_one_speaker);
    for (int i = 0; i < array->speaker_count; i++) {
        if (fabs(vec_dot(direction_of(array, i), z)) > sin(PLANE_TOLERANCE)) {
            return false;
        }
    }
    array->geometry = (Geometry){.tilted = true, .axes = {vec_cross(y, z), y, z}};
    return fabs(z.z) < M_SQRT1_2;
}

bool contour_fit(const Layout *layout, LayoutArray *array, Error *error)
{
    Outline *outline = malloc(sizeof *outline);
    if (!outline) {
        return error_set(error, "out of memory");
    }
    array->geometry = (Geometry){0};
    outline_from(outline, array, array->reference);
    const bool upright =
        steeper_than(array, OVERHEAD) || is_stacked(array, outline) || is_seen_edge_on(outline);
    bool fits = upright && find_tilted_plane(array) && fit(layout, array, outline, NULL);
    if (!fits) {
        array->geometry = (Geometry){0};
        fits = fit(layout, array, outline, error);
        const Speaker *top = steeper_than(array, ZENITH);
        if (fits && top) {
            fits = error_at(error, layout->file, top->origin.line, top->origin.key,
                            "channel %d is right above or below the reference, and so in no row "
                            "around it; give it its own entry of \"arrays\"",
                            top->channel);
        }
    }
    free(outline);
    return fits;
}
