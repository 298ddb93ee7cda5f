/* An exponential sweep, and the impulse response that a recording of it holds. Such a sweep puts
 * the harmonics of a distorting loudspeaker before time 0, apart from the response. */
#pragma once

#include "dsp/fft.h"

#include <complex.h>

typedef struct {
    double rate;
    int frames;
    float *signal; /* peaks at 1 */
    float complex *inverse;
    Fft fft; /* its signal is the last response: a ring, with negative times at the end */
} Sweep;

/* Serves recordings of up to `longest` frames. False without memory; release it either way. */
bool sweep_init(Sweep *sweep, double rate, double seconds, int longest);
void sweep_release(Sweep *sweep);

/* Finds the response in a recording of the sweep, which was played at `gain`. Its time 0 is
 * `latency` frames into the recording. */
void sweep_deconvolve(Sweep *sweep, const float *recording, int frames, double gain,
                      double latency);

typedef struct {
    bool heard;        /* it stands clear of the noise */
    int peak;          /* its frame */
    double energy;     /* of the response, */
    double noise;      /* of the noise in it, */
    double distortion; /* and of the harmonics */
} SweepQuality;

/* Of the last response's first `length` frames. With `bass`, only a subwoofer's range counts. */
SweepQuality sweep_quality(const Sweep *sweep, int length, bool bass);

/* When the last response, that of a cable, arrives: to a fraction of a frame around `peak`. */
double sweep_arrival(const Sweep *sweep, int peak);
