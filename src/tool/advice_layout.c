#include "formats/text.h"
#include "tool/advice.h"

#include <stdarg.h>
#include <stdio.h>

enum { FEWEST_SPEAKERS = 8, GAPS_TO_NAME = 8 };

static const double IMPLAUSIBLE = 5;    /* metres between neighbours */
static const double LARGE_TRIM = 12;    /* dB */
static const double LONG_TRIM = 20;     /* ms */
static const double AT_REFERENCE = 0.3; /* metres */
static const double SLIGHT_DENT = 0.03; /* metres */

void advise(cJSON *warnings, const char *file, const Origin *origin, const char *format, ...)
{
    Error cause;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause.text, sizeof cause.text, format, arguments);
    va_end(arguments);
    Error line;
    error_at(&line, file, origin ? origin->line : 0, origin ? origin->key : NULL, "%s", cause.text);
    text_clean(line.text, sizeof line.text, line.text);
    cJSON_AddItemToArray(warnings, cJSON_CreateString(line.text));
}

static bool faces_outward(const Speaker *speaker)
{
    return vec_dot(speaker->facing, speaker->normal) < 0;
}

static bool has_large_gain(const Speaker *speaker)
{
    return fabs(speaker->gain_db) > LARGE_TRIM;
}

static bool has_long_delay(const Speaker *speaker)
{
    return speaker->delay_ms > LONG_TRIM;
}

/* One line for all the loudspeakers that share an oddity. */
static void advise_on_each(const Layout *layout, bool (*odd)(const Speaker *), const char *text,
                           cJSON *warnings)
{
    const Speaker *first = NULL;
    int count = 0;
    for (int i = 0; i < layout->speaker_count; i++) {
        if (odd(&layout->speakers[i]) && count++ == 0) {
            first = &layout->speakers[i];
        }
    }
    if (first && count == 1) {
        advise(warnings, layout->file, &first->origin, "channel %d: %s", first->channel, text);
    } else if (first) {
        advise(warnings, layout->file, &first->origin, "channel %d and %d more: %s", first->channel,
               count - 1, text);
    }
}

/* Among several arrays, sparse ones are usual and need no warning. */
static void advise_on_density(const Layout *layout, cJSON *warnings)
{
    const Geometry *geometry = &layout->geometry;
    double narrowest = geometry->spacing;
    for (int i = 0; i < layout->array_count; i++) {
        if (layout->arrays[i].speaker_count > 1) {
            narrowest = fmin(narrowest, layout->arrays[i].geometry.spacing);
        }
    }
    if (narrowest > IMPLAUSIBLE) {
        advise(warnings, layout->file, NULL,
               "the loudspeakers are %.0f m apart, which looks like centimetres or millimetres; "
               "give metres",
               narrowest);
    } else if (layout->speaker_count < FEWEST_SPEAKERS) {
        advise(warnings, layout->file, NULL,
               "too few loudspeakers for Wave Field Synthesis: %d cannot form a wavefront; add "
               "more, or give sources \"method\": \"pan\"",
               layout->speaker_count);
    } else if (geometry->sparse && layout->array_count == 1) {
        advise(warnings, layout->file, NULL,
               "too sparse for Wave Field Synthesis: at %.2f m apart, wavefronts form only below "
               "%.0f Hz, so sources are placed by level and by which loudspeaker plays first",
               geometry->spacing, geometry->aliasing_hz);
    }
}

static void advise_on_gaps(const Layout *layout, const LayoutArray *array, cJSON *warnings)
{
    int named = 0;
    for (int i = 0; i < array->speaker_count && named < GAPS_TO_NAME; i++) {
        const Speaker *end = array->speakers[i];
        const Speaker *start = end->next < 0 ? layout_across_gap(layout, end) : NULL;
        if (start) {
            advise(warnings, layout->file, &end->origin,
                   "a gap of %.2f m between channels %d and %d; sources behind it come from its "
                   "edges",
                   vec_distance(end->position, start->position), end->channel, start->channel);
            named++;
        }
    }
}

static void advise_on_array(const Layout *layout, const LayoutArray *array, cJSON *warnings)
{
    const Geometry *geometry = &array->geometry;
    const Origin *origin = layout->array_count > 1 ? &array->origin : NULL;
    const bool wavefronts = !geometry->sparse || layout->array_count == 1;
    if (!geometry->surface && wavefronts && array->speaker_count >= FEWEST_SPEAKERS) {
        advise_on_gaps(layout, array, warnings);
    }
    if (wavefronts && geometry->concavity > SLIGHT_DENT) {
        advise(warnings, layout->file, origin,
               "the contour is %.0f cm short of convex, which works; check it against the room",
               100 * geometry->concavity);
    }
    if (geometry->nearest < 2 * geometry->spacing && !geometry->sparse) {
        advise(warnings, layout->file, origin,
               "the reference is only %.2f m from a loudspeaker; put it in the middle of the "
               "audience",
               geometry->nearest);
    }
    if (layout->split && array->own_reference) {
        advise(
            warnings, layout->file, origin,
            "channel %d and %d more play as a delay array for the seats around [%.1f, %.1f]; to "
            "choose that place, list them under \"arrays\" with a \"reference\" and a \"delay_ms\"",
            array->speakers[0]->channel, array->speaker_count - 1, array->reference.x,
            array->reference.y);
    }
}

static void advise_on_subwoofers(const Layout *layout, cJSON *warnings)
{
    for (int i = 0; i < layout->subwoofer_count; i++) {
        const Speaker *subwoofer = &layout->subwoofers[i];
        if (vec_distance(subwoofer->position, layout->reference) < AT_REFERENCE) {
            advise(warnings, layout->file, &subwoofer->origin,
                   "the subwoofer on channel %d is at the reference; give its real place, which "
                   "sets its delay and level",
                   subwoofer->channel);
        }
    }
    if (layout->subwoofer_count && !layout->geometry.sparse &&
        layout->crossover_hz > layout->geometry.aliasing_hz) {
        advise(warnings, layout->file, NULL,
               "\"crossover_hz\" is above the aliasing frequency of %.0f Hz; lower it",
               layout->geometry.aliasing_hz);
    }
}

static void advise_on_height(const Layout *layout, cJSON *warnings)
{
    double low = INFINITY;
    double high = -INFINITY;
    for (int i = 0; i < layout->speaker_count; i++) {
        low = fmin(low, layout->speakers[i].position.z);
        high = fmax(high, layout->speakers[i].position.z);
    }
    if (!layout->has_reference && high - low > 1) {
        advise(warnings, layout->file, NULL,
               "the loudspeakers are %.1f to %.1f m high, which puts the reference at %.1f m; add "
               "\"reference\": [x, y, z] with the listeners' ear height as z",
               low, high, layout->reference.z);
    }
}

void advise_on_layout(const Layout *layout, cJSON *warnings)
{
    advise_on_density(layout, warnings);
    advise_on_each(layout, faces_outward,
                   "facing outward, away from the listeners; reverse \"facing\", or leave it out",
                   warnings);
    advise_on_each(layout, has_large_gain,
                   "\"gain_db\" is beyond 12 dB either way, which is a lot for a calibration",
                   warnings);
    advise_on_each(layout, has_long_delay,
                   "\"delay_ms\" is over 20; distance is already allowed for, so give only the "
                   "loudspeaker's own delay",
                   warnings);
    for (int i = 0; i < layout->array_count; i++) {
        advise_on_array(layout, &layout->arrays[i], warnings);
    }
    advise_on_height(layout, warnings);
    advise_on_subwoofers(layout, warnings);
}
