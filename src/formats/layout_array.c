/* An entry of "arrays", and "audience". */
#include "formats/layout_parts.h"

#include <stdio.h>
#include <string.h>

static const double LEAST_AUDIENCE_RADIUS = 0.05; /* metres */

static bool read_polygon(JsonNode node, Audience *audience)
{
    if (!json_list(node, MAX_AUDIENCE_CORNERS, "corners")) {
        return false;
    }
    for (JsonNode corner = json_first(node); corner.item; corner = json_next(corner)) {
        Vec at = {0};
        if (!json_vector(corner, MAX_LAYOUT_COORDINATE, &at)) {
            return false;
        }
        audience->corners[audience->corner_count++] = vec_flat(at);
    }
    return audience_area(audience) >= LEAST_AUDIENCE_RADIUS * LEAST_AUDIENCE_RADIUS ||
           json_fail(node, "encloses no area; give three or more corners in order around the "
                           "seats, as in [[-5, 3], [5, 3], [5, -9], [-5, -9]]");
}

bool layout_read_audience(JsonNode node, Audience *audience)
{
    if (!node.item || !json_object(node, JSON_KEYS("polygon", "radius"))) {
        return !node.item;
    }
    const JsonNode polygon = json_member(node, "polygon");
    const JsonNode radius = json_member(node, "radius");
    if (!polygon.item == !radius.item) {
        return json_fail(node, "give either \"polygon\" or \"radius\", as in {\"radius\": 2}");
    }
    audience->origin = json_origin(node);
    return polygon.item
               ? read_polygon(polygon, audience)
               : json_number(radius, LEAST_AUDIENCE_RADIUS, MAX_LAYOUT_SPAN, &audience->radius);
}

/* The name is part of OSC addresses, so it has none of the characters that OSC reserves. */
static bool read_name(JsonNode entry, const Layout *layout, LayoutArray *array)
{
    const JsonNode node = json_member(entry, "name");
    snprintf(array->name, sizeof array->name, "array%d", entry.index + 1);
    if (!json_text(node, array->name, sizeof array->name)) {
        return false;
    }
    if (!*array->name || strpbrk(array->name, " #*,/?[]{}")) {
        return json_fail(node,
                         "cannot be part of an OSC address; use a word such as \"front_fills\", "
                         "without spaces or any of # * , / ? [ ] { }");
    }
    const int other = layout_find_array(layout, array->name);
    return other < 0 ||
           json_fail(node, "the array on line %d is called \"%s\" too; give each its own name",
                     layout->arrays[other].origin.line, array->name);
}

bool layout_read_array(JsonNode entry, Layout *layout)
{
    const JsonNode reference = json_member(entry, "reference");
    LayoutArray array = {.origin = json_origin(entry), .own_reference = reference.item != NULL};
    const bool ok =
        json_object(
            entry, JSON_KEYS("name", "speakers", "reference", "audience", "gain_db", "delay_ms")) &&
        read_name(entry, layout, &array) &&
        json_vector(reference, MAX_LAYOUT_COORDINATE, &array.reference) &&
        layout_read_audience(json_member(entry, "audience"), &array.audience) &&
        json_decibels(json_member(entry, "gain_db"), &array.gain_db) &&
        json_number(json_member(entry, "delay_ms"), 0, MAX_TRIM_DELAY_MS, &array.delay_ms);
    layout->arrays[layout->array_count++] = array;
    return ok;
}
