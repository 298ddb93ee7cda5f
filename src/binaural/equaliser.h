/* Diffuse-field equalisation. A measured head includes its ear canals and the measuring
 * loudspeaker, and a listener brings ear canals of their own. So what all directions have in common
 * is taken out. */
#pragma once

#include "binaural/hrtf.h"
#include "dsp/convolver.h"

/* The minimum-phase filter that makes the set's mean power 1 at every frequency. NULL without
 * memory. */
Response *equaliser_new(const Hrtf *hrtf, double rate);
