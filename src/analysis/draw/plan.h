/* The venue seen from above. */
#pragma once

#include "analysis/draw/panel.h"

/* A panel at the figure's top left, to scale and at most this large, that shows the plot's area or
 * else the whole venue. Its `cr` is left for the caller to set. */
Panel plan_panel(const Plot *plot, double width, double height);

Point plan_point(const Panel *panel, Vec position);
double plan_points_per_metre(const Panel *panel);

/* The centre of a cell of a grid over the plan, at the plot's height. */
Vec plan_seat(const Plot *plot, const Grid *grid, int cell);

/* For panel_veil() and free(): `thickness` wherever interior_depth() is below `margin`. NULL
 * without memory. */
Grid *plan_outside(const Plot *plot, const Panel *panel, double margin, double thickness);

/* `values` has one entry to each of layout->speakers, NaN for an idle one. With NULL, and no
 * scale, all are dark. */
void plan_speakers(const Panel *panel, const Layout *layout, const Scale *scale,
                   const double *values);

/* The subwoofers, the reference point, and the source if there is one. */
void plan_landmarks(const Panel *panel, const Plot *plot);

/* For the figure's note. */
#define PLAN_KEY "Yellow: the source.  Cross: the reference point."
