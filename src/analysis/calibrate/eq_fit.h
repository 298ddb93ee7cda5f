/* A gain and a few broad bands of EQ that take out a loudspeaker's deviation from the others. */
#pragma once

#include "analysis/measure/direct_sound.h"
#include "model/layout.h"

enum { MAX_FITTED_BANDS = 4 };

#define MAX_EQ_BOOST_DB 6.0
#define MAX_BOOST_DB 12.0 /* of the gain and the EQ together */

typedef struct {
    double gain_db;
    int count;
    EqBand bands[MAX_FITTED_BANDS];
    bool bounded; /* the limits on boost left some of the deviation */
} EqFit;

/* `deviation_db` is NaN where it is not known, but not everywhere. EQ is used only where it passes
 * `tolerance_db`. */
EqFit eq_fit(const double deviation_db[THIRDS], const double tolerance_db[THIRDS], double rate);

/* What the gain and the bands do at a frequency. */
double eq_fit_db(const EqFit *fit, double hz, double rate);
