/* A vector by its axes, and from its angles. */
#pragma once

#include "model/vec.h"

#include <stdbool.h>

/* Axis 0, 1 or 2 is x, y or z. */
static inline double *vec_axis(Vec *a, int axis)
{
    return axis == 0 ? &a->x : (axis == 1 ? &a->y : &a->z);
}

/* Degrees; azimuth 0 is front and grows to the left. */
static inline Vec vec_from_polar(double azimuth, double elevation, double distance)
{
    Vec unit = vec_scale(vec_from_azimuth(azimuth), cos(elevation * M_PI / 180));
    unit.z = sin(elevation * M_PI / 180);
    return vec_scale(unit, distance);
}
