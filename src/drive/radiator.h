/* Loudspeakers that are not monopoles: dipoles (Rayleigh II; Verheijen 1997, eq. 2.28) and columns
 * (2D WFS; Spors, Rabenstein and Ahrens 2008, section 4.1). */
#pragma once

#include "drive/wave.h"

/* A dipole's or column's pressure as a factor of a monopole's, at a point `distance` away and
 * `ahead` along its normal. */
INLINE float radiator_factor(SpeakerModel model, float ahead, float distance)
{
    return model == MODEL_DIPOLE ? ahead / distance : sqrtf(distance);
}

/* That factor at the reference, for any model. It is safe to divide by. */
double radiator_carry(const Layout *layout, Vec reference, const Speaker *speaker);

/* Suits a wave that spreads from `centre`, or converges on it, to the layout's model. */
void radiator_adapt(const Array *array, const Listener *listener, Vec centre, Wave *wave);

/* As Wave.power, but with what dipoles or columns really bring to the listener. */
double radiator_power(const Array *array, const Listener *listener, const float *gain);
