/* Checks a layout as a whole, and measures it. */
#include "model/layout.h"
#include "model/outline.h"
#include "model/shape.h"
#include "model/split.h"

#include <stdlib.h>

static const double SAME_PLACE = 0.005;      /* metres */
static const double MIN_REFERENCE_GAP = 0.2; /* metres from any loudspeaker */

/* Loudspeakers enclose a reference if it sees no wider turn than this between two of them. */
static const double ENCLOSING_TURN = 140 * DEGREE;

/* The default audience keeps this far from the loudspeakers: a share of the distance from the
 * reference to the nearest one, up to so many metres. */
static const double MARGIN_SHARE = 1.0 / 3;
static const double MARGIN_METRES = 1.5;

static bool check_channels(Layout *layout, Error *error)
{
    short user[MAX_CHANNEL + 1] = {0};
    for (int i = 0; i < layout_output_count(layout); i++) {
        const Speaker *speaker = layout_output(layout, i);
        const Origin *origin = &speaker->origin;
        if (speaker->channel < 1 || speaker->channel > MAX_CHANNEL) {
            return error_at(error, layout->file, origin->line, origin->key,
                            "channel %d is out of range; use 1 to %d", speaker->channel,
                            MAX_CHANNEL);
        }
        if (user[speaker->channel]) {
            const Origin *other = &layout_output(layout, user[speaker->channel] - 1)->origin;
            return error_at(error, layout->file, origin->line, origin->key,
                            "channel %d is used twice, here and by %s on line %d; give each "
                            "loudspeaker its own channel",
                            speaker->channel, other->key, other->line);
        }
        user[speaker->channel] = (short)(i + 1);
        if (speaker->channel > layout->geometry.channels) {
            layout->geometry.channels = speaker->channel;
        }
    }
    return true;
}

static bool check_places(Layout *layout, Error *error)
{
    double widest = 0;
    for (int i = 0; i < layout_output_count(layout); i++) {
        const Speaker *speaker = layout_output(layout, i);
        for (int j = 0; j < i; j++) {
            const Speaker *other = layout_output(layout, j);
            const Vec step = vec_sub(speaker->position, other->position);
            const double square = vec_dot(step, step);
            if (square < SAME_PLACE * SAME_PLACE && i < layout->speaker_count) {
                return error_at(error, layout->file, speaker->origin.line, speaker->origin.key,
                                "channel %d is in the same place as channel %d (%s on line %d); "
                                "move or remove one of them",
                                speaker->channel, other->channel, other->origin.key,
                                other->origin.line);
            }
            if (!(square <= MAX_LAYOUT_SPAN * MAX_LAYOUT_SPAN)) {
                return error_at(error, layout->file, speaker->origin.line, speaker->origin.key,
                                "channel %d is %.0f m from channel %d, and the limit is %.0f m; if "
                                "these are millimetres or centimetres, give metres",
                                speaker->channel, sqrt(square), other->channel, MAX_LAYOUT_SPAN);
            }
            widest = square > widest ? square : widest;
        }
    }
    layout->geometry.span = sqrt(widest);
    return true;
}

/* Gives `array` the loudspeakers of the layout's array `index`, or for -1 those of all arrays that
 * have the venue's reference. False without memory. */
static bool gather(const Layout *layout, int index, LayoutArray *array, Error *error)
{
    free(array->speakers);
    array->speakers = calloc(layout->speaker_count, sizeof(Speaker *));
    array->speaker_count = 0;
    for (int i = 0; array->speakers && i < layout->speaker_count; i++) {
        Speaker *speaker = &layout->speakers[i];
        if (index < 0 ? !layout->arrays[speaker->array].own_reference : speaker->array == index) {
            array->speakers[array->speaker_count++] = speaker;
        }
    }
    return array->speakers || error_set(error, "out of memory");
}

/* The middle of the area that the loudspeakers enclose. */
static bool choose_reference(Layout *layout, const LayoutArray *shared, Outline *outline,
                             Error *error)
{
    const Vec centroid = shape_centroid(shared);
    Vec middle = {0};
    outline_from(outline, shared, centroid);
    const bool has_area = outline_middle(outline, &middle);
    layout->reference = vec_add(centroid, middle);
    outline_from(outline, shared, layout->reference);
    return (has_area && outline_turn(outline, outline_widest(outline)) <= ENCLOSING_TURN) ||
           error_at(error, layout->file, shared->speakers[0]->origin.line, "reference",
                    "missing, and the loudspeakers enclose no area to take it from; add the middle "
                    "of the "
                    "audience, such as \"reference\": [0, 0]");
}

/* An array that the file lists is a contour if it can be. One that was found keeps its shape. */
static bool fit_shape(const Layout *layout, LayoutArray *array, Error *error)
{
    const bool contour = !array->geometry.surface;
    return (contour && contour_fit(layout, array, error)) || surface_fit(layout, array) ||
           (!shape_is_level(array) && surface_scatter(array));
}

/* Sets the least, mean and greatest distance from the reference: in the array's plane if `flat`. */
static void measure_distances(LayoutArray *array, bool flat)
{
    Geometry *geometry = &array->geometry;
    geometry->nearest = INFINITY;
    geometry->mean = geometry->farthest = 0;
    for (int i = 0; i < array->speaker_count; i++) {
        const Vec offset = vec_sub(array->speakers[i]->position, array->reference);
        const double distance =
            vec_length(flat ? vec_flat(geometry_local(geometry, offset)) : offset);
        geometry->nearest = fmin(geometry->nearest, distance);
        geometry->farthest = fmax(geometry->farthest, distance);
        geometry->mean += distance / array->speaker_count;
    }
}

static bool measure_array(Layout *layout, LayoutArray *array, Error *error)
{
    Geometry *geometry = &array->geometry;
    geometry->aliasing_hz = layout->speed_of_sound / (2 * geometry->spacing);
    for (int i = 0; i < array->speaker_count; i++) {
        Speaker *speaker = array->speakers[i];
        const Vec offset = geometry_local(geometry, vec_sub(speaker->position, array->reference));
        const double distance = vec_length(geometry->surface ? offset : vec_flat(offset));
        if (distance < MIN_REFERENCE_GAP || !(vec_length(offset) <= MAX_LAYOUT_SPAN)) {
            return error_at(error, layout->file, speaker->origin.line, speaker->origin.key,
                            "channel %d is %.2f m from the reference; keep it between %g and %g m "
                            "away, or move \"reference\"",
                            speaker->channel, distance, MIN_REFERENCE_GAP, MAX_LAYOUT_SPAN);
        }
        layout->geometry.span = fmax(layout->geometry.span, vec_length(offset));
        if (vec_length(speaker->facing) == 0) {
            speaker->facing = speaker->normal;
        }
    }
    measure_distances(array, !geometry->surface);
    return true;
}

/* Adds the two corners behind the listeners of an open array: it reaches as far behind the
 * reference as the array is in front, and is as wide. */
static void add_rear_corners(const LayoutArray *array, Vec corners[2])
{
    Vec back = {0};
    for (int i = 0; i < array->speaker_count; i++) {
        back = vec_add(back, vec_flat(array->speakers[i]->normal));
    }
    back = vec_unit(back, (Vec){0, -1, 0});
    const Vec side = {-back.y, back.x, 0};
    double depth = 0;
    double sides[2] = {INFINITY, -INFINITY};
    for (int i = 0; i < array->speaker_count; i++) {
        const Vec offset = vec_sub(array->speakers[i]->position, array->reference);
        depth = fmax(depth, -vec_dot(offset, back));
        sides[0] = fmin(sides[0], vec_dot(offset, side));
        sides[1] = fmax(sides[1], vec_dot(offset, side));
    }
    for (int i = 0; i < 2; i++) {
        corners[i] =
            vec_add(array->reference, vec_add(vec_scale(back, depth), vec_scale(side, sides[i])));
    }
}

/* Fills in an audience that is not given, for the loudspeakers of `array`. */
static void settle_audience(const LayoutArray *array, Audience *audience)
{
    audience->center = array->reference;
    if (audience_is_given(audience)) {
        return;
    }
    Vec points[MAX_SPEAKERS + 2];
    int count = 0;
    double nearest = INFINITY;
    for (; count < array->speaker_count; count++) {
        points[count] = array->speakers[count]->position;
        nearest = fmin(nearest, vec_distance(points[count], array->reference));
    }
    if (!array->geometry.closed) {
        add_rear_corners(array, points + count);
        count += 2;
    }
    const double margin = fmin(MARGIN_SHARE * nearest, MARGIN_METRES);
    if (!audience_enclose(audience, points, count, margin) ||
        audience_area(audience) < margin * margin) {
        /* A narrow array, or one overhead, leaves no such area. */
        *audience = (Audience){.radius = margin, .center = array->reference};
    }
}

static bool check_audience(const Layout *layout, const Audience *audience, Error *error)
{
    for (int i = 0; i < audience->corner_count; i++) {
        const double distance =
            vec_length(vec_flat(vec_sub(audience->corners[i], audience->center)));
        if (distance > 2 * MAX_LAYOUT_SPAN) {
            return error_at(
                error, layout->file, audience->origin.line, audience->origin.key,
                "corner %d is %.0f m from the reference, and the limit is %.0f m; give metres",
                i + 1, distance, 2 * MAX_LAYOUT_SPAN);
        }
    }
    return true;
}

static bool settle_audiences(Layout *layout, const LayoutArray *shared, Error *error)
{
    settle_audience(shared, &layout->audience);
    bool ok = check_audience(layout, &layout->audience, error);
    for (int i = 0; ok && i < layout->array_count; i++) {
        LayoutArray *array = &layout->arrays[i];
        if (!array->own_reference && !audience_is_given(&array->audience)) {
            array->audience = layout->audience;
        }
        settle_audience(array, &array->audience);
        ok = check_audience(layout, &array->audience, error);
    }
    return ok;
}

static void choose_main_array(Layout *layout)
{
    int most = 0;
    for (int i = 0; i < layout->array_count; i++) {
        const LayoutArray *array = &layout->arrays[i];
        if (!array->own_reference && array->speaker_count > most) {
            most = array->speaker_count;
            layout->main_array = i;
        }
    }
}

static void measure_venue(Layout *layout, LayoutArray *shared, Outline *outline)
{
    choose_main_array(layout);
    shared->reference = layout->reference;
    shared->geometry = layout->arrays[layout->main_array].geometry;
    if (layout->array_count > 1) {
        shared->geometry.tilted = false;
        outline_from(outline, shared, layout->reference);
        shared->geometry.closed = outline_is_closed(outline);
        measure_distances(shared, false);
        for (int i = 0; i < layout->speaker_count; i++) {
            shared->geometry.farthest =
                fmax(shared->geometry.farthest,
                     vec_distance(layout->speakers[i].position, layout->reference));
        }
    }
    shared->geometry.channels = layout->geometry.channels;
    shared->geometry.span = layout->geometry.span;
    layout->geometry = shared->geometry;
    for (int i = 0; i < layout->subwoofer_count; i++) {
        Speaker *subwoofer = &layout->subwoofers[i];
        const Vec inward = vec_sub(layout->reference, subwoofer->position);
        layout->geometry.span = fmax(layout->geometry.span, vec_length(inward));
        subwoofer->previous = subwoofer->next = -1;
        if (vec_length(subwoofer->facing) == 0) {
            subwoofer->facing = vec_unit(vec_flat(inward), (Vec){0, -1, 0});
        }
    }
}

/* `shared` and `outline` are scratch space. */
static bool prepare_arrays(Layout *layout, LayoutArray *shared, Outline *outline, Error *error)
{
    if (!gather(layout, -1, shared, error)) {
        return false;
    }
    if (shared->speaker_count == 0) {
        const Origin *origin = &layout->arrays[0].origin;
        return error_at(error, layout->file, origin->line, origin->key,
                        "every array has a \"reference\" of its own; move the main array's to the "
                        "top of the file");
    }
    if (!layout->has_reference && !choose_reference(layout, shared, outline, error)) {
        return false;
    }
    shared->reference = layout->reference;
    if (layout->array_count == 0 &&
        (!split_into_arrays(layout, shared, error) || !gather(layout, -1, shared, error))) {
        return false;
    }
    for (int i = 0; i < layout->array_count; i++) {
        LayoutArray *array = &layout->arrays[i];
        array->reference = array->own_reference ? array->reference : layout->reference;
        if (!gather(layout, i, array, error) || !fit_shape(layout, array, error) ||
            !measure_array(layout, array, error)) {
            return false;
        }
    }
    measure_venue(layout, shared, outline);
    return settle_audiences(layout, shared, error);
}

bool layout_prepare(Layout *layout, Error *error)
{
    layout->geometry = (Geometry){0};
    if (layout->speaker_count == 0) {
        return error_at(error, layout->file, 0, "speakers", "there are none; list at least one");
    }
    if (!check_channels(layout, error) || !check_places(layout, error)) {
        return false;
    }
    for (int i = 0; layout->array_count == 0 && i < layout->speaker_count; i++) {
        layout->speakers[i].array = 0;
    }
    LayoutArray shared = {0};
    Outline *outline = malloc(sizeof *outline);
    const bool ok = outline ? prepare_arrays(layout, &shared, outline, error)
                            : error_set(error, "out of memory");
    free(outline);
    free(shared.speakers);
    return ok;
}
