/* Points and directions in metres: +x right, +y front, +z up. */
#pragma once

#include <math.h>
#include <stdbool.h>

typedef struct {
    double x, y, z;
} Vec;

static inline bool vec_same(Vec a, Vec b)
{
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

static inline Vec vec_add(Vec a, Vec b)
{
    return (Vec){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline Vec vec_sub(Vec a, Vec b)
{
    return (Vec){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline Vec vec_scale(Vec a, double factor)
{
    return (Vec){a.x * factor, a.y * factor, a.z * factor};
}

/* `a` at share 0, `b` at share 1. */
static inline Vec vec_mix(Vec a, Vec b, double share)
{
    return vec_add(a, vec_scale(vec_sub(b, a), share));
}

static inline double vec_dot(Vec a, Vec b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline Vec vec_cross(Vec a, Vec b)
{
    return (Vec){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double vec_length(Vec a)
{
    return sqrt(vec_dot(a, a));
}

static inline double vec_distance(Vec a, Vec b)
{
    return vec_length(vec_sub(a, b));
}

/* The plan view: the same point at height zero. */
static inline Vec vec_flat(Vec a)
{
    return (Vec){a.x, a.y, 0};
}

/* `a` at length one, or `otherwise` if it has no direction. */
static inline Vec vec_unit(Vec a, Vec otherwise)
{
    const double length = vec_length(a);
    return length > 1e-12 ? vec_scale(a, 1 / length) : otherwise;
}

/* The horizontal unit vector at an azimuth in degrees: 0 is front, 90 is left. */
static inline Vec vec_from_azimuth(double degrees)
{
    return (Vec){-sin(degrees * M_PI / 180), cos(degrees * M_PI / 180), 0};
}

/* Turned to the left about the vertical. */
static inline Vec vec_turn(Vec a, double degrees)
{
    const double c = cos(degrees * M_PI / 180);
    const double s = sin(degrees * M_PI / 180);
    return (Vec){c * a.x - s * a.y, s * a.x + c * a.y, a.z};
}
