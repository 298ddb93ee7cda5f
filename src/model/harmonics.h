/* The channels of an Ambisonic signal, in the AmbiX convention: ordered by ACN, scaled by SN3D.
 * Channel n (n + 1) + m has order n and degree m; a negative m varies as the sine of azimuth. */
#pragma once

#include "model/vec.h"

enum {
    MAX_AMBISONIC_ORDER = 7,
    MAX_AMBISONIC_CHANNELS = (MAX_AMBISONIC_ORDER + 1) * (MAX_AMBISONIC_ORDER + 1),
    FUMA_CHANNELS = 4,
};

static inline int harmonics_count(int order)
{
    return (order + 1) * (order + 1);
}

/* The highest order that `channels` hold in full. */
static inline int harmonics_order(int channels)
{
    return (int)sqrt(channels) - 1;
}

/* The gain of each channel up to `order`, for a sound from the unit vector `from`. */
void harmonics_encode(int order, Vec from, double *gains);

/* FuMa has the channels W, X, Y and Z, with W 3 dB down. Each is `gain` times this AmbiX one. */
typedef struct {
    int ambix;
    double gain;
} FumaChannel;

extern const FumaChannel fuma_channels[FUMA_CHANNELS];
