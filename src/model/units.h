/* Scalar helpers shared by every layer. */
#pragma once

#include "model/bounds.h"

#include <math.h>

#define DEGREE (M_PI / 180) /* in radians */

static inline double clamp(double value, double low, double high)
{
    return value < low ? low : (value > high ? high : value);
}

/* 0 up to `from`, 1 from `to` on, and between them a curve with no corner. */
static inline double smoothstep(double value, double from, double to)
{
    const double t = clamp((value - from) / (to - from), 0, 1);
    return t * t * (3 - 2 * t);
}

/* The same with no step in its curvature either. */
static inline double smootherstep(double value, double from, double to)
{
    const double t = clamp((value - from) / (to - from), 0, 1);
    return t * t * t * (10 + t * (6 * t - 15));
}

/* max(x, 0) with its corner rounded over `knee` on each side. */
static inline double soft_positive(double x, double knee)
{
    const double within = fmax(knee - fabs(x), 0);
    return fmax(x, 0) + within * within / (4 * knee);
}

/* The same, for loops that vectorise. */
static inline float soft_positive_float(float x, float knee)
{
    const float within = knee - fabsf(x);
    return (x > 0 ? x : 0) + (within > 0 ? within * within * (1 / (4 * knee)) : 0);
}

static inline double gain_from_db(double db)
{
    return db <= MIN_GAIN_DB ? 0 : pow(10, db / 20);
}

static inline double db_from_gain(double gain)
{
    return gain > 0 ? fmax(20 * log10(gain), MIN_GAIN_DB) : MIN_GAIN_DB;
}
