/* Where the listeners are, in plan. */
#pragma once

#include "base/error.h"
#include "model/bounds.h"
#include "model/vec.h"

/* A polygon, or a circle around a reference. All zero if none is given. */
typedef struct {
    int corner_count;
    Vec corners[MAX_AUDIENCE_CORNERS];
    double radius;
    Origin origin;
    Vec center; /* the reference, whose z is the height of all ears; set by layout_prepare() */
} Audience;

static inline bool audience_is_given(const Audience *audience)
{
    return audience->corner_count > 0 || audience->radius > 0;
}

/* In square metres. */
double audience_area(const Audience *audience);

bool audience_contains(const Audience *audience, Vec point);

/* The corners of the least rectangle that holds it, at ear height. */
void audience_bounds(const Audience *audience, Vec *low, Vec *high);

/* Spreads up to `wanted` seats evenly over it, and returns their number, which is at least 1. A
 * mirrored audience gets mirrored seats. */
int audience_seats(const Audience *audience, Vec *seats, int wanted);

/* Makes it the convex area around `points`, with its edge drawn in by `margin` metres. False if
 * nothing is left of it. */
bool audience_enclose(Audience *audience, const Vec *points, int count, double margin);
