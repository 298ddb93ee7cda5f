/* Designs a source's filters: plain WFS, with a correction below the aliasing frequency that makes
 * the pressure right at control points. Or, to cancel a noise, that correction alone. */
#pragma once

#include "analysis/design/control_points.h"

enum { DESIGN_OCTAVES = 7 };

/* The power of the error over that of the wanted field, in dB; NaN if nothing is wanted there. */
typedef struct {
    double from_hz, to_hz;
    double before_db, after_db; /* the correction */
} DesignError;

typedef struct {
    FirSet *filters; /* by channel; for free() */
    /* At the control points that a first design left out. The filters use them too. */
    int left_out;
    DesignError octaves[DESIGN_OCTAVES]; /* from 63 Hz, and cut off at the aliasing frequency */
    DesignError overall;
    DesignError fitted; /* the same as `overall`, for the filters and all points */

    double largest_gain; /* of any filter at any frequency */
    double level;        /* below 1 if plain WFS itself had to be turned down */
} DesignResult;

/* No filter's gain passes `largest_gain`. May turn down the points' plain WFS and wanted pressures.
 * False without memory. */
bool design_filters(ControlPoints *points, double largest_gain, DesignResult *result);
