/* Triangles of loudspeakers that cover every direction from the reference, for panning in 3D. */
#pragma once

#include "model/vec.h"

typedef struct Mesh Mesh;

/* Gains in proportion only, and never all zero. A lane may be named more than once. */
typedef struct {
    int lanes[3];
    double gains[3];
} Panning;

/* From the places of `count` lanes around the reference. NULL without memory. */
Mesh *mesh_new(const float *x, const float *y, const float *z, int count);
void mesh_free(Mesh *mesh);

/* Real-time safe, and continuous in the unit vector `direction`. */
Panning mesh_pan(const Mesh *mesh, Vec direction);
