/* What a loudspeaker's `eq` and `fir` do to a signal. */
#pragma once

#include "model/layout.h"

/* In place. False without memory. */
bool speaker_filter(const Speaker *speaker, float *signal, int frames, double rate);

/* Of `count` bands in series. */
double _Complex speaker_filter_eq(const EqBand *bands, int count, double hz, double rate);
