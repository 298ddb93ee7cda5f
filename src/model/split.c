/* The list stays whole if it is one row or an even surface. Otherwise it is cut at its widest
 * break, again and again, until each piece is one of those. Pieces that continue one another, such
 * as the two halves of a row with a door in it, are then joined again. */
#include "model/split.h"

#include "model/outline.h"
#include "model/shape.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_PIECES = 4 * MAX_ARRAYS, FEWEST_IN_A_ROW = 3 };

/* A step in height parts two loudspeakers as much as one this many times as long on the level. */
static const double HEIGHT_WEIGHT = 4;

/* A break is this many times as wide as the usual step between neighbours. */
static const double LEAST_BREAK = 1.3;

/* Neighbours are on different tiers if one is this many metres higher, and either the slope between
 * them is steeper than 1 in 2, or the reference sees one this much higher. */
static const double TIER_RISE = 0.25;
static const double TIER_SLOPE = 0.5;
static const double TIER_ANGLE = 12 * DEGREE;

/* In one dense row, the wider spacings are at most this many times the narrower ones. */
static const double MOST_UNEVEN = 2.2;

/* A delay row's own reference is this many metres in front of it, and as many more as it is high.
 */
static const double DELAY_THROW = 2;

typedef struct {
    Layout *layout;
    Speaker *order[MAX_SPEAKERS]; /* each piece is a stretch of these */
    int count;
    LayoutArray pieces[MOST_PIECES];
    Outline outline;
} Split;

static double elevation(const LayoutArray *array, const Speaker *speaker)
{
    const Vec offset = vec_sub(speaker->position, array->reference);
    return atan2(offset.z, vec_length(vec_flat(offset)));
}

/* 1 if the outline steps up to another tier after corner `index`, -1 if down, and otherwise 0. */
static int tier_step(const LayoutArray *array, const Outline *outline, int index)
{
    const Speaker *here = outline_at(outline, index)->speaker;
    const Speaker *next = outline_at(outline, index + 1)->speaker;
    const double rise = next->position.z - here->position.z;
    const bool steep = fabs(rise) > TIER_SLOPE * outline_edge(outline, index) ||
                       fabs(elevation(array, next) - elevation(array, here)) > TIER_ANGLE;
    if (!steep || fabs(rise) < TIER_RISE || outline_turn(outline, index) > OPEN_TURN) {
        return 0;
    }
    return rise > 0 ? 1 : -1;
}

/* Whether the outline steps to another tier. With `briefly`, it must step back within two
 * loudspeakers, as it does where one tier hangs above another. */
static bool changes_tier(Split *split, const LayoutArray *array, bool briefly)
{
    Outline *outline = &split->outline;
    outline_from(outline, array, array->reference);
    for (int i = 0; i < outline->count && !array->geometry.tilted; i++) {
        const int step = tier_step(array, outline, i);
        if (step != 0 && (!briefly || tier_step(array, outline, i + 1) == -step ||
                          tier_step(array, outline, i + 2) == -step)) {
            return true;
        }
    }
    return false;
}

static bool is_evenly_spaced(const LayoutArray *array)
{
    double spacings[MAX_SPEAKERS];
    for (int i = 0; i < array->speaker_count; i++) {
        spacings[i] = vec_length(shape_nearest(array, array->speakers[i]));
    }
    const double narrow = shape_quantile(spacings, array->speaker_count, 0.05);
    const double wide = shape_quantile(spacings, array->speaker_count, 0.95);
    return narrow > SPARSE_SPACING || wide <= MOST_UNEVEN * narrow;
}

/* A sparse contour may have dents, but so has the outline of two rows behind one another. There,
 * most loudspeakers' nearest neighbours are not next to them in the outline. */
static bool is_single_file(const Split *split, const LayoutArray *array)
{
    const Outline *outline = &split->outline;
    int interleaved = 0;
    for (int i = 0; array->geometry.concave && i < outline->count; i++) {
        const Vec nearest = shape_nearest(array, outline_at(outline, i)->speaker);
        const double next = fmin(outline_edge(outline, i - 1), outline_edge(outline, i));
        interleaved += next > LEAST_BREAK * vec_length(nearest);
    }
    return 2 * interleaved < outline->count;
}

static bool is_row(Split *split, LayoutArray *array)
{
    return contour_fit(split->layout, array, NULL) && !changes_tier(split, array, false) &&
           is_single_file(split, array) && is_evenly_spaced(array);
}

static bool is_surface(const Split *split, LayoutArray *array)
{
    return surface_fit(split->layout, array) && surface_is_even(array);
}

static double separation(const Speaker *a, const Speaker *b)
{
    const Vec step = vec_sub(a->position, b->position);
    return vec_length(vec_flat(step)) + HEIGHT_WEIGHT * fabs(step.z);
}

/* Orders the loudspeakers as Prim's algorithm joins them into a tree of the shortest steps. The
 * longest of these is then the widest break, and parts the loudspeakers before it from those after.
 * Returns the index after the break, or 0 if no step stands out. */
static int find_break(LayoutArray *array)
{
    Speaker **speakers = array->speakers;
    const int count = array->speaker_count;
    double steps[MAX_SPEAKERS];
    for (int i = 0; i < count; i++) {
        steps[i] = INFINITY;
    }
    int widest = 1;
    for (int joined = 1; joined < count; joined++) {
        int best = joined;
        for (int i = joined; i < count; i++) {
            steps[i] = fmin(steps[i], separation(speakers[i], speakers[joined - 1]));
            best = steps[i] < steps[best] ? i : best;
        }
        Speaker *const speaker = speakers[best];
        const double step = steps[best];
        speakers[best] = speakers[joined];
        steps[best] = steps[joined];
        speakers[joined] = speaker;
        steps[joined] = step;
        widest = step > steps[widest] ? joined : widest;
    }
    if (count <= FEWEST_IN_A_ROW) {
        return count > 1 ? widest : 0;
    }
    const double width = steps[widest];
    return width > LEAST_BREAK * shape_quantile(steps + 1, count - 1, 0.25) ? widest : 0;
}

/* Cuts the pieces from `first` on. False if one of them is no array and has no break. */
static bool cut(Split *split, int first, Error *error)
{
    for (int i = first; i < split->count;) {
        LayoutArray *piece = &split->pieces[i];
        if (is_row(split, piece) || is_surface(split, piece)) {
            i++;
            continue;
        }
        const int at = find_break(piece);
        if (at == 0) {
            /* It has no better parts, so it may be what a listed array may be. */
            if (!contour_fit(split->layout, piece, error) && !surface_fit(split->layout, piece)) {
                return false;
            }
            i++;
            continue;
        }
        if (split->count == MOST_PIECES) {
            return false;
        }
        LayoutArray *rest = &split->pieces[split->count++];
        *rest = *piece;
        rest->speakers += at;
        rest->speaker_count -= at;
        piece->speaker_count = at;
    }
    return true;
}

static double piece_separation(const LayoutArray *a, const LayoutArray *b)
{
    double least = INFINITY;
    for (int i = 0; i < a->speaker_count; i++) {
        for (int j = 0; j < b->speaker_count; j++) {
            least = fmin(least, separation(a->speakers[i], b->speakers[j]));
        }
    }
    return least;
}

/* Lays the pieces out again in `order`, with those of `from` added to `to`, which comes before it.
 */
static void merge(Split *split, int to, int from)
{
    Speaker *order[MAX_SPEAKERS];
    int placed = 0;
    for (int i = 0; i < split->count; i++) {
        LayoutArray *piece = &split->pieces[i];
        if (i == from) {
            continue;
        }
        memcpy(order + placed, piece->speakers, sizeof(Speaker *) * piece->speaker_count);
        if (i == to) {
            const LayoutArray *other = &split->pieces[from];
            memcpy(order + placed + piece->speaker_count, other->speakers,
                   sizeof(Speaker *) * other->speaker_count);
            piece->speaker_count += other->speaker_count;
        }
        piece->speakers = split->order + placed;
        placed += piece->speaker_count;
    }
    memcpy(split->order, order, sizeof(Speaker *) * placed);
    split->pieces[from] = split->pieces[--split->count];
}

static bool make_one_row(Split *split, const LayoutArray *a, const LayoutArray *b)
{
    if (a->own_reference || b->own_reference || a->geometry.surface || b->geometry.surface) {
        return false;
    }
    const bool both_rows =
        a->speaker_count >= FEWEST_IN_A_ROW && b->speaker_count >= FEWEST_IN_A_ROW;
    if (both_rows &&
        (a->geometry.sparse != b->geometry.sparse || a->geometry.tilted != b->geometry.tilted)) {
        return false;
    }
    Speaker *speakers[MAX_SPEAKERS];
    memcpy(speakers, a->speakers, sizeof(Speaker *) * a->speaker_count);
    memcpy(speakers + a->speaker_count, b->speakers, sizeof(Speaker *) * b->speaker_count);
    LayoutArray both = {.reference = a->reference,
                        .speakers = speakers,
                        .speaker_count = a->speaker_count + b->speaker_count};
    return is_row(split, &both) &&
           (!both.geometry.tilted || a->geometry.tilted || b->geometry.tilted);
}

/* Joins the two nearest pieces that make one row. False if no two do. */
static bool join_nearest(Split *split)
{
    double least = INFINITY;
    int to = 0;
    int from = 0;
    for (int i = 0; i < split->count; i++) {
        for (int j = i + 1; j < split->count; j++) {
            const double apart = piece_separation(&split->pieces[i], &split->pieces[j]);
            if (apart < least && make_one_row(split, &split->pieces[i], &split->pieces[j])) {
                least = apart;
                to = i;
                from = j;
            }
        }
    }
    if (from > 0) {
        merge(split, to, from);
        contour_fit(split->layout, &split->pieces[to], NULL);
    }
    return from > 0;
}

/* A delay loudspeaker has passed the reference, and faces the same way as one behind it. */
static bool is_delay(const LayoutArray *all, const Speaker *speaker)
{
    const Vec facing = vec_unit(vec_flat(speaker->facing), (Vec){0});
    if (vec_dot(facing, vec_sub(speaker->position, all->reference)) <= 0) {
        return false;
    }
    bool follows = false;
    for (int i = 0; i < all->speaker_count && !follows; i++) {
        const Speaker *other = all->speakers[i];
        const Vec inward = vec_unit(vec_flat(vec_sub(all->reference, other->position)), (Vec){0});
        follows = vec_dot(inward, facing) > M_SQRT1_2 && vec_dot(other->facing, facing) >= 0;
    }
    return follows;
}

static void set_delay_reference(LayoutArray *row, double ear_height)
{
    Vec facing = {0};
    for (int i = 0; i < row->speaker_count; i++) {
        facing = vec_add(facing, vec_flat(row->speakers[i]->facing));
    }
    const Vec middle = shape_centroid(row);
    const double throw = DELAY_THROW + fabs(middle.z - ear_height);
    row->reference = vec_add(middle, vec_scale(vec_unit(facing, (Vec){0}), throw));
    row->reference.z = ear_height;
    row->own_reference = true;
}

/* Makes the delay loudspeakers the first pieces, and the rest the last one. A row that merely faces
 * the wrong way is no delay: it continues the others without a break. */
static void part_delays(Split *split, const LayoutArray *all)
{
    int delays = 0;
    int others = all->speaker_count;
    for (int i = 0; i < all->speaker_count; i++) {
        Speaker *speaker = all->speakers[i];
        split->order[is_delay(all, speaker) ? delays++ : --others] = speaker;
    }
    LayoutArray row = {.speakers = split->order, .speaker_count = delays};
    const LayoutArray rest = {.reference = all->reference,
                              .speakers = split->order + delays,
                              .speaker_count = all->speaker_count - delays};
    if (delays >= 2 && piece_separation(&row, &rest) >
                           LEAST_BREAK * vec_length(shape_nearest(&row, row.speakers[0]))) {
        set_delay_reference(&row, all->reference.z);
        if (contour_fit(split->layout, &row, NULL)) {
            split->pieces[split->count++] = row;
            split->pieces[split->count++] = rest;
            return;
        }
    }
    memcpy(split->order, all->speakers, sizeof(Speaker *) * all->speaker_count);
    split->pieces[split->count] = *all;
    split->pieces[split->count++].speakers = split->order;
}

static const char *place_name(const LayoutArray *array)
{
    static const double ALL_ROUND = 0.6; /* the length of the mean direction in plan, at most */
    Vec mean = {0};
    bool unbroken = true;
    for (int i = 0; i < array->speaker_count; i++) {
        const Vec direction =
            vec_unit(vec_sub(array->speakers[i]->position, array->reference), (Vec){0});
        mean = vec_add(mean, vec_scale(direction, 1.0 / array->speaker_count));
        unbroken = unbroken && array->speakers[i]->next >= 0;
    }
    const bool all_round =
        vec_length(vec_flat(mean)) < ALL_ROUND * sqrt(fmax(1 - mean.z * mean.z, 0));
    if (array->own_reference) {
        return "delay";
    }
    if (array->geometry.surface) {
        return all_round ? "dome" : "wall";
    }
    if (mean.z > M_SQRT1_2) {
        return "top";
    }
    if (all_round) {
        return unbroken ? "ring" : "surround";
    }
    if (fabs(mean.x) > fabs(mean.y)) {
        return mean.x < 0 ? "left" : "right";
    }
    return mean.y < 0 ? "rear" : "front";
}

static const Speaker *first_listed(const LayoutArray *array)
{
    const Speaker *first = array->speakers[0];
    for (int i = 1; i < array->speaker_count; i++) {
        first = array->speakers[i] < first ? array->speakers[i] : first;
    }
    return first;
}

static int by_first_listed(const void *a, const void *b)
{
    return first_listed(a) < first_listed(b) ? -1 : 1;
}

/* Arrays are numbered in the file's order. A name that is taken gets a number: front, front2. */
static void list_arrays(Layout *layout, LayoutArray *pieces, int count)
{
    qsort(pieces, count, sizeof *pieces, by_first_listed);
    layout->split = count > 1;
    for (int i = 0; i < count; i++) {
        const LayoutArray *piece = &pieces[i];
        LayoutArray *array = &layout->arrays[i];
        *array = (LayoutArray){.origin = first_listed(piece)->origin,
                               .reference = piece->reference,
                               .own_reference = piece->own_reference,
                               .geometry = piece->geometry};
        const char *name = count > 1 ? place_name(piece) : "main";
        snprintf(array->name, sizeof array->name, "%s", name);
        for (int number = 2; layout_find_array(layout, array->name) >= 0; number++) {
            snprintf(array->name, sizeof array->name, "%s%d", name, number);
        }
        for (int j = 0; j < piece->speaker_count; j++) {
            piece->speakers[j]->array = i;
        }
        layout->array_count++;
    }
}

/* On one level, a loudspeaker or two that fit no row are more likely a slip than an array. */
static bool has_strays(const Split *split, int first)
{
    for (int i = first; i < split->count; i++) {
        if (split->pieces[i].speaker_count < FEWEST_IN_A_ROW) {
            return true;
        }
    }
    return false;
}

static double median_height(const LayoutArray *array)
{
    double heights[MAX_SPEAKERS];
    for (int i = 0; i < array->speaker_count; i++) {
        heights[i] = array->speakers[i]->position.z;
    }
    return shape_quantile(heights, array->speaker_count, 0.49);
}

/* Makes arrays of the last piece, which has all but the delays. */
static bool split_last(Split *split, Error *error)
{
    Layout *layout = split->layout;
    const int first = split->count - 1;
    LayoutArray *last = &split->pieces[first];
    const bool contour = contour_fit(layout, last, error);
    if (contour && !changes_tier(split, last, true) && is_single_file(split, last)) {
        return true;
    }
    if (!layout->has_reference) {
        last->reference = shape_centroid(last);
    }
    if (is_surface(split, last)) {
        layout->reference = last->reference;
        return true;
    }
    if (!layout->has_reference) {
        layout->reference.z = median_height(last);
    }
    last->reference = layout->reference;
    const LayoutArray whole = *last;
    const bool level = shape_is_level(last);
    if (cut(split, first, level ? NULL : error)) {
        while (join_nearest(split)) {
        }
        if (split->count <= MAX_ARRAYS && !(level && has_strays(split, first))) {
            return true;
        }
    }
    const bool too_many = split->count > MAX_ARRAYS;
    split->count = first + 1;
    *last = whole;
    if (contour ? contour_fit(layout, last, error)
                : !level && (surface_fit(layout, last) || surface_scatter(last))) {
        return true;
    }
    if (too_many && !level) {
        error_at(error, layout->file, whole.speakers[0]->origin.line, "speakers",
                 "they fall into more than %d rows and surfaces; group them under \"arrays\"",
                 MAX_ARRAYS);
    }
    return false;
}

bool split_into_arrays(Layout *layout, LayoutArray *all, Error *error)
{
    Split *split = calloc(1, sizeof *split);
    if (!split) {
        return error_set(error, "out of memory");
    }
    split->layout = layout;
    part_delays(split, all);
    const bool ok = split_last(split, error);
    if (ok) {
        list_arrays(layout, split->pieces, split->count);
    }
    free(split);
    return ok;
}
