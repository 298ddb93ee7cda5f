/* A layout as the driving functions want it: one lane for each loudspeaker, one array for each
 * quantity, and the reference at the origin. */
#pragma once

#include "base/vectorise.h"
#include "drive/bessel.h"
#include "drive/mesh.h"
#include "model/layout.h"
#include "model/source.h"

enum { SEATS = LANES, LANE_GROUP = 2 * LANES, LOTS = 8 };

typedef struct {
    const Layout *layout;
    /* Lanes follow the contour, so their order does not depend on the file's. The array has
     * lanes 0 to `count`, padded to `lanes`; subwoofers follow, padded to `all_lanes`. Both are
     * multiples of LANE_GROUP. */
    int count, lanes, all_lanes;
    const Speaker **speakers; /* NULL in padding */

    float *x, *y, *z;    /* z is 0 on a contour, which is driven in plan */
    float *nx, *ny, *nz; /* the normal */
    float *present;      /* 1, or 0 in padding */
    float *weight;       /* with the taper */
    float *taper;
    float *reach;       /* from the reference, in the space of x, y and z */
    float *height;      /* the true z */
    float *range;       /* the true distance from the reference */
    float *carry;       /* its pressure at the reference, as a factor of a monopole's */
    float *azimuth;     /* radians, rising from lane to lane */
    float *lot;         /* a random whole number below LOTS */
    float *parity;      /* 0 and 1 by turns */
    int *neighbours[2]; /* the previous and next lanes on the contour, or -1 */

    double crossing; /* half the width of the zone in which a source passes through the array */
    double predelay; /* metres: lets a wave start before its source sounds */
    double lift;     /* metres: lets a high loudspeaker start before one at ear height */
    double fir_lag;  /* metres: how late the layout's pre-filter file makes a beam */
    bool whole_wave; /* a surface or columns: the array needs no 2.5D correction */

    bool suits[METHOD_COUNT];
    Mesh *mesh;         /* for panning on a surface */
    BesselRoots *roots; /* for Ambisonics on a ring */

    float seat_x[SEATS], seat_y[SEATS]; /* around a listener, for the pre-filter */
} Array;

/* The layout is prepared, and outlives the array. NULL without memory. */
Array *array_new(const Layout *layout);
/* The same without the tables of the other methods, which take most of the time to build. */
Array *array_new_for_wfs(const Layout *layout);
void array_free(Array *array);

/* A point of the venue in the array's space. */
Vec array_point(const Array *array, Vec position);
/* The same for a direction. */
Vec array_vector(const Array *array, Vec direction);
