/* Finds the causal filters, one to each loudspeaker, that come closest to wanted pressures at the
 * control points, with a penalty on their power. */
#pragma once

#include "dsp/fft.h"

#include <complex.h>

/* Spectra are those of a transform of `size` samples, of which the lowest `bins` are given. */
typedef struct {
    int size, bins;
    int speakers, points;
    /* By bin, point and loudspeaker: the conjugate of the pressure that a filter of 1 makes. */
    const float complex *plant;
    const float complex *wanted; /* by bin and point */
    const float *weights;        /* by bin: how much its error counts, up to 1 */
    /* By bin and loudspeaker: a filter is `base`, plus the result times the causal `shape`. */
    const float complex *base, *shape;
    double largest_gain;    /* of such a filter; the result comes close to keeping it */
    double highest_penalty; /* that may be chosen, in shares of the plant's power at one point */
} FitProblem;

typedef struct {
    int bins;              /* more than the problem's; above them the result is silent */
    float complex *values; /* by loudspeaker and bin; for free() */
} FitResult;

/* Uses only the first `fitted` points. The result lasts half of `size`. False without memory. */
bool least_squares_fit(const FitProblem *problem, int fitted, FitResult *result);
