/* Checks a layout as a whole, and measures it. */
#include "model/layout.h"
#include "model/shape.h"

#include <stdlib.h>

static const double SAME_PLACE = 0.005;      /* metres */
static const double MIN_REFERENCE_GAP = 0.2; /* metres from any loudspeaker */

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

static bool measure(Layout *layout, Error *error)
{
    Geometry *geometry = &layout->geometry;
    geometry->aliasing_hz = layout->speed_of_sound / (2 * geometry->spacing);
    geometry->nearest = INFINITY;
    for (int i = 0; i < layout->speaker_count; i++) {
        Speaker *speaker = &layout->speakers[i];
        const Vec offset = vec_sub(speaker->position, layout->reference);
        const double distance = vec_length(geometry->surface ? offset : vec_flat(offset));
        if (distance < MIN_REFERENCE_GAP || !(vec_length(offset) <= MAX_LAYOUT_SPAN)) {
            return error_at(error, layout->file, speaker->origin.line, speaker->origin.key,
                            "channel %d is %.2f m from the reference; keep it between %g and %g m "
                            "away, or move \"reference\"",
                            speaker->channel, distance, MIN_REFERENCE_GAP, MAX_LAYOUT_SPAN);
        }
        geometry->nearest = fmin(geometry->nearest, distance);
        geometry->farthest = fmax(geometry->farthest, distance);
        geometry->mean += distance / layout->speaker_count;
        geometry->span = fmax(geometry->span, vec_length(offset));
        if (vec_length(speaker->facing) == 0) {
            speaker->facing = speaker->normal;
        }
    }
    for (int i = 0; i < layout->subwoofer_count; i++) {
        Speaker *subwoofer = &layout->subwoofers[i];
        const Vec inward = vec_sub(layout->reference, subwoofer->position);
        geometry->span = fmax(geometry->span, vec_length(inward));
        subwoofer->previous = subwoofer->next = -1;
        if (vec_length(subwoofer->facing) == 0) {
            subwoofer->facing = vec_unit(vec_flat(inward), (Vec){0, -1, 0});
        }
    }
    return true;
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
    ShapeResult result = contour_prepare(layout, error);
    if (result == SHAPE_DIFFERS) {
        result = surface_prepare(layout, error);
    }
    if (result != SHAPE_FITS || !measure(layout, error)) {
        return false;
    }
    LayoutArray *array = &layout->arrays[layout->array_count++];
    *array = (LayoutArray){.name = "main",
                           .reference = layout->reference,
                           .speakers = calloc(layout->speaker_count, sizeof(Speaker *)),
                           .speaker_count = layout->speaker_count,
                           .geometry = layout->geometry};
    for (int i = 0; array->speakers && i < layout->speaker_count; i++) {
        array->speakers[i] = &layout->speakers[i];
    }
    return array->speakers || error_set(error, "out of memory");
}
