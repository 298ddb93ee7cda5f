/* One array of a layout as the driving functions want it: one lane for each loudspeaker, one column
 * for each quantity, and its reference at the origin. */
#pragma once

#include "base/vectorise.h"
#include "drive/mesh.h"
#include "model/layout.h"
#include "model/source.h"

enum { SEATS = LANES, SEAT_GROUPS = 3, LANE_GROUP = 2 * LANES, LOTS = 8 };

/* Places at which the pre-filter listens, in an array's space but at their true height. */
typedef struct {
    float x[SEATS], y[SEATS], z[SEATS];
    float present[SEATS]; /* 1, or 0 in padding */
} Seats;

typedef struct HoaTables HoaTables;

typedef struct {
    const Layout *layout;
    const LayoutArray *listed; /* its entry in the layout */
    const Geometry *geometry;  /* that entry's */
    Vec reference;
    ReferenceCurve curve;
    /* Lanes follow the contour, so their order does not depend on the file's. The loudspeakers have
     * lanes 0 to `count`, padded to `lanes`, which is a multiple of LANE_GROUP. */
    int count, lanes;
    int first_lane;           /* where its lanes start among the venue's */
    const Speaker **speakers; /* NULL in padding */

    float *x, *y, *z;    /* z is 0 on a contour, which is driven in plan */
    float *nx, *ny, *nz; /* the normal */
    float *ux, *uy, *uz; /* its direction from the reference, in the venue */
    float *present;      /* 1, or 0 in padding */
    float *weight;       /* with the taper */
    float *taper;
    float *reach;       /* from the reference, in the space of x, y and z */
    float *height;      /* the true z, which on a tilted contour is across its plane */
    float *range;       /* the true distance from the reference */
    float *carry;       /* its pressure at the reference, as a factor of a monopole's */
    float *azimuth;     /* radians, rising from lane to lane */
    float *curvature;   /* 1 / radius on a curved contour; 0 on a wall, right up to its corners */
    float *lot;         /* a random whole number below LOTS */
    float *parity;      /* 0 and 1 by turns */
    int *neighbours[2]; /* the previous and next lanes on the contour, or -1 */

    double blur;     /* radians within which its loudspeakers count as lying in one direction */
    double crossing; /* metres: the scale of the zone in which a source passes through the array */
    double lift;     /* metres by which a high loudspeaker starts before one at ear height */
    double latency;  /* metres: the venue's pre-delay and lift */
    double fir_lag;  /* metres: how late the layout's pre-filter file makes a beam */
    double gain;     /* the layout's `gain_db`, as a factor */
    double delay;    /* its `delay_ms`, in metres */
    bool focused;    /* it makes a focus for a source inside it */
    bool has_ends;   /* or gaps, and is a dense contour */
    bool cancels_edges;
    bool whole_wave; /* a surface or columns: the array needs no 2.5D correction */

    bool suits[METHOD_COUNT];
    Mesh *mesh;     /* for panning on a surface */
    HoaTables *hoa; /* for Ambisonics */

    bool one_listener;           /* its audience is hardly larger than the close seats */
    Seats close;                 /* within a head's reach of the reference */
    Seats audience[SEAT_GROUPS]; /* over its audience */
    Seats common;                /* over the venue's: the same places for every array */
} Array;

/* The layout is prepared, and outlives the array. NULL without memory. Only WFS works on it. */
Array *array_new(const Layout *layout, const LayoutArray *listed);
/* Adds the tables of the other methods, which take longer to build. False without memory. */
bool array_add_methods(Array *array);
/* The layout's subwoofers, of which there is at least one, seen as its main array sees them. */
Array *array_new_subwoofers(const Layout *layout);
void array_free(Array *array);

/* A point of the venue in the array's space. */
Vec array_point(const Array *array, Vec position);
/* The same for a direction. */
Vec array_vector(const Array *array, Vec direction);
