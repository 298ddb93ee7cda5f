/* The convex hull of points on the unit sphere. */
#pragma once

#include "model/vec.h"

typedef struct {
    int corners[3]; /* anticlockwise from outside */
    Vec normal;
    double offset; /* of its plane, along the normal */
} Face;

/* There are at least four points, and no four lie in one plane. `faces` has room for 2 `count`.
 * Returns the number of faces, or 0 without memory. */
int hull_build(const Vec *points, int count, Face *faces);
