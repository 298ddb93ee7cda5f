#include "drive/venue.h"

static void add_sharing(Venue *venue, int index)
{
    const Array *array = venue->arrays[index];
    double lowest = venue->lowest_slope;
    for (int lane = 0; lane < array->count; lane++) {
        lowest =
            fmin(lowest, array->uz[lane] / fmax(hypotf(array->ux[lane], array->uy[lane]), 0.01));
    }
    venue->lowest_slope = lowest;
    venue->sharing[venue->sharing_count++] = index;
}

static bool add_arrays(Venue *venue)
{
    const Layout *layout = venue->layout;
    for (int i = 0; i < layout->array_count; i++) {
        Array *array = array_new(layout, &layout->arrays[i]);
        if (!array) {
            return false;
        }
        venue->arrays[venue->array_count++] = array;
        array->first_lane = venue->lanes;
        venue->lanes += array->lanes;
        venue->crossing = fmax(venue->crossing, array->crossing);
        venue->lift = fmax(venue->lift, array->lift);
        if (!array->listed->own_reference) {
            add_sharing(venue, i);
        }
    }
    venue->main = venue->arrays[layout->main_array];
    venue->all_lanes = venue->lanes;
    if (layout->subwoofer_count == 0) {
        return true;
    }
    venue->subwoofers = array_new_subwoofers(layout);
    if (venue->subwoofers) {
        venue->subwoofers->first_lane = venue->lanes;
        venue->all_lanes += venue->subwoofers->lanes;
    }
    return venue->subwoofers;
}

static void join(Venue *venue, Array *array)
{
    array->latency = venue->predelay + venue->lift;
    for (int lane = 0; lane < array->count; lane++) {
        venue->speakers[array->first_lane + lane] = array->speakers[lane];
    }
}

Venue *venue_new_for_wfs(const Layout *layout)
{
    Venue *venue = calloc(1, sizeof *venue);
    if (!venue) {
        return NULL;
    }
    venue->layout = layout;
    if (add_arrays(venue)) {
        venue->speakers = lanes_alloc(venue->all_lanes, sizeof(Speaker *));
    }
    if (!venue->speakers) {
        venue_free(venue);
        return NULL;
    }
    venue->predelay = layout->focused ? layout->geometry.span + 2 * venue->crossing : 0;
    for (int i = 0; i < venue->array_count; i++) {
        join(venue, venue->arrays[i]);
    }
    if (venue->subwoofers) {
        join(venue, venue->subwoofers);
    }
    return venue;
}

Venue *venue_new(const Layout *layout)
{
    Venue *venue = venue_new_for_wfs(layout);
    for (int i = 0; venue && i < venue->array_count; i++) {
        if (!array_add_methods(venue->arrays[i])) {
            venue_free(venue);
            return NULL;
        }
    }
    return venue;
}

void venue_free(Venue *venue)
{
    if (!venue) {
        return;
    }
    for (int i = 0; i < venue->array_count; i++) {
        array_free(venue->arrays[i]);
    }
    array_free(venue->subwoofers);
    free(venue->speakers);
    free(venue);
}

Vec venue_point(const Venue *venue, Vec position)
{
    return venue_vector(venue, vec_sub(position, venue->layout->reference));
}

Vec venue_vector(const Venue *venue, Vec direction)
{
    return layout_is_flat(venue->layout) ? vec_flat(direction) : direction;
}
