/* The shapes that an array can have. For layout_prepare() only.
 *
 * Each function that fits a shape takes an array with its loudspeakers and reference. It fills in
 * the loudspeakers' derived fields and the array's geometry, all but the distances. */
#pragma once

#include "model/layout.h"

/* Loudspeakers along a curve: in plan, or in a tilted plane through the reference. The message
 * says why they are none. */
bool contour_fit(const Layout *layout, LayoutArray *array, Error *error);

/* False if the loudspeakers span no cells, or the reference sees them edge on. */
bool surface_fit(const Layout *layout, LayoutArray *array);

/* Whether the loudspeakers are spread as evenly as a wall's or a dome's, so that they are not just
 * rows above one another. The array has been fitted as a surface. */
bool surface_is_even(const LayoutArray *array);

/* A surface of loudspeakers in no order, each facing the reference. False unless they are sparse.
 */
bool surface_scatter(LayoutArray *array);

/* The mean of the loudspeakers' positions. */
Vec shape_centroid(const LayoutArray *array);

/* Whether all the loudspeakers are at about one height. */
bool shape_is_level(const LayoutArray *array);

/* The step from a loudspeaker to the nearest other one; zero if it is alone. */
Vec shape_nearest(const LayoutArray *array, const Speaker *from);

/* The value that `share` of them lie below. Sorts `values` on the way. */
double shape_quantile(double *values, int count, double share);
double shape_median(double *values, int count);

/* A raised cosine that reaches 1 at `length` metres in from an edge. */
double shape_taper(double from_edge, double length);
