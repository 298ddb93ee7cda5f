/* How a loudspeaker's width narrows its treble along the row (Verheijen 1997, section 3.3). */
#pragma once

#include "model/layout.h"

/* Off the axis, pressure falls by the product of sinc(k half_width sine) for both half widths,
 * where `sine` is that of the angle along the row (eqs. 3.23 and 3.24). A half width of 0 does
 * nothing. */
typedef struct {
    double half_widths[2];
} Diaphragm;

/* Of the loudspeakers of one array of the prepared layout. */
Diaphragm diaphragm_of(const Layout *layout, const LayoutArray *array);

/* That factor, for sound that leaves along the unit vector `travel`. */
double diaphragm_factor(Diaphragm diaphragm, Vec normal, Vec travel, double wavenumber);
