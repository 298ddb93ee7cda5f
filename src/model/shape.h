/* The two shapes that an array can have. For layout_prepare() only. */
#pragma once

#include "model/layout.h"

typedef enum { SHAPE_FITS, SHAPE_DIFFERS, SHAPE_REFUSED } ShapeResult;

/* Each fills in the loudspeakers' derived fields, and chooses the reference if there is none.
 * SHAPE_DIFFERS means that the other shape may fit; from the contour it comes with a message. */
ShapeResult contour_prepare(Layout *layout, Error *error);
ShapeResult surface_prepare(Layout *layout, Error *error);

/* Sets the message for an array that encloses nothing, and returns SHAPE_REFUSED. */
ShapeResult shape_needs_reference(const Layout *layout, Error *error);

/* The mean of the loudspeakers' positions. */
Vec shape_centroid(const Layout *layout);

/* Sorts `values` on the way. */
double shape_median(double *values, int count);

/* A raised cosine that reaches 1 at `length` metres in from an edge. */
double shape_taper(double from_edge, double length);
