/* What a plot shows when it is not told. */
#pragma once

#include "analysis/plot.h"

/* The plot's own frequency, or a third-octave centre well below aliasing and at most `limit`. */
double default_frequency(const Plot *plot, double limit);

/* The ends of a row of seats through the reference, square to the sound and inside the audience. */
void default_row(const Plot *plot, Vec ends[2]);
