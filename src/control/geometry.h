/* Vector helpers that only commands need. */
#pragma once

#include "model/vec.h"

#include <stdbool.h>

/* Axis 0, 1 or 2 is x, y or z. */
static inline double *vec_axis(Vec *a, int axis)
{
    return axis == 0 ? &a->x : (axis == 1 ? &a->y : &a->z);
}

/* Turned to the left about the vertical. */
static inline Vec vec_turn(Vec a, double degrees)
{
    const double c = cos(degrees * M_PI / 180);
    const double s = sin(degrees * M_PI / 180);
    return (Vec){c * a.x - s * a.y, s * a.x + c * a.y, a.z};
}

/* Degrees; azimuth 0 is front and grows to the left. */
static inline Vec vec_from_polar(double azimuth, double elevation, double distance)
{
    Vec unit = vec_scale(vec_from_azimuth(azimuth), cos(elevation * M_PI / 180));
    unit.z = sin(elevation * M_PI / 180);
    return vec_scale(unit, distance);
}
