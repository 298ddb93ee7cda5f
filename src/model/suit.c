#include "model/suit.h"

static const double RADIUS_TOLERANCE = 0.05; /* of the mean radius */
static const double SPACING_TOLERANCE = 0.3; /* of the median spacing */
static const double WALL_TOLERANCE = 0.05;   /* metres */
static const double CONVEX_TOLERANCE = 0.1;  /* metres */

/* A dome is often centred on the floor, and its reference is at ear height. */
static const double DOME_TOLERANCE = 0.25; /* of the mean radius */
enum { LEAST_ON_DOME = 4 };

/* How far the loudspeakers' distances from the reference stray from their mean, as a part of it. */
static double radius_spread(const Geometry *geometry)
{
    return fmax(geometry->farthest / geometry->mean - 1, 1 - geometry->nearest / geometry->mean);
}

static const char *sphere_problem(const LayoutArray *array)
{
    if (!array->geometry.closed || array->speaker_count < LEAST_ON_DOME) {
        return "needs a ring, dome or sphere, but these loudspeakers form a surface that does not "
               "surround the reference";
    }
    if (radius_spread(&array->geometry) > DOME_TOLERANCE) {
        return "needs a dome or sphere around the reference, but the loudspeakers' distances from "
               "it differ by more than 25%";
    }
    return NULL;
}

static const char *ring_problem(const Layout *layout, const LayoutArray *array)
{
    const Geometry *geometry = &array->geometry;
    for (int i = 0; i < array->speaker_count; i++) {
        if (array->speakers[i]->next < 0) {
            return "needs a closed ring, but this array has ends or gaps";
        }
    }
    if (radius_spread(geometry) > RADIUS_TOLERANCE) {
        return "needs a ring around the reference, but the loudspeakers' distances from it differ "
               "by more than 5%";
    }
    for (int i = 0; i < array->speaker_count; i++) {
        const Speaker *speaker = array->speakers[i];
        const Vec step = vec_sub(layout->speakers[speaker->next].position, speaker->position);
        if (fabs(vec_length(vec_flat(step)) / geometry->spacing - 1) > SPACING_TOLERANCE) {
            return "needs an evenly spaced ring, but this one's spacing varies by more than 30%";
        }
    }
    return NULL;
}

static const char *wall_problem(const LayoutArray *array)
{
    Vec sum = {0};
    for (int i = 0; i < array->speaker_count; i++) {
        sum = vec_add(sum, array->speakers[i]->normal);
    }
    const Vec normal = vec_unit(sum, (Vec){0, -1, 0});
    for (int i = 1; i < array->speaker_count; i++) {
        const Vec step = vec_sub(array->speakers[i]->position, array->speakers[0]->position);
        if (fabs(vec_dot(step, normal)) > WALL_TOLERANCE) {
            return "needs a row or a flat wall, but this surface bends by more than 5 cm";
        }
    }
    return NULL;
}

static const char *row_problem(const LayoutArray *array)
{
    if (array->speaker_count < 2) {
        return "needs a row or a flat wall, but there is only one loudspeaker";
    }
    if (array->geometry.concave || array->geometry.concavity > CONVEX_TOLERANCE) {
        return "needs a straight or convex row, but this one bows towards the audience by more "
               "than 10 cm";
    }
    return NULL;
}

const char *suit_array_problem(const Layout *layout, const LayoutArray *array, Method method)
{
    if (method != METHOD_HOA && method != METHOD_SDM) {
        return NULL;
    }
    /* Both divide by a loudspeaker's exact field. */
    if (layout->model == MODEL_DIPOLE || (layout->model == MODEL_LINE && method == METHOD_SDM)) {
        return "needs monopoles, but the layout has another \"speaker_model\"";
    }
    if (layout->spatial_filter.count > 1) {
        return "needs each loudspeaker to itself, but the layout has a \"spatial_filter\"";
    }
    if (method == METHOD_SDM) {
        return array->geometry.surface ? wall_problem(array) : row_problem(array);
    }
    return array->geometry.surface ? sphere_problem(array) : ring_problem(layout, array);
}

const char *suit_problem(const Layout *layout, Method method)
{
    for (int i = 0; i < layout->array_count; i++) {
        if (!suit_array_problem(layout, &layout->arrays[i], method)) {
            return NULL;
        }
    }
    return suit_array_problem(layout, &layout->arrays[layout->main_array], method);
}
