/* The direct sound in an impulse response: what arrives before the room's first reflection. */
#pragma once

#include "dsp/fft.h"
#include "model/layout.h"

#include <complex.h>

enum {
    THIRDS = 19,      /* third-octave bands, from 250 Hz to 16 kHz */
    TIMING_BINS = 64, /* evenly spaced, up to about 12 kHz */
};

double third_hz(double third);

typedef struct {
    bool found;  /* it stands clear of the noise; nothing below holds otherwise */
    double time; /* seconds to the peak of its envelope */
    /* NaN in bands so low that a reflection comes within one period. */
    float level_db[THIRDS];
    float complex spectrum[TIMING_BINS]; /* with time 0 at `time` */
} DirectSound;

typedef struct {
    double rate;
    Fft whole, part;
    float complex *analytic;
    float *envelope;
    double *sorted;
} DirectSearch;

/* False without memory; release it either way. */
bool direct_search_init(DirectSearch *search, double rate, int length);
void direct_search_release(DirectSearch *search);

/* Looks in the first second. `length` is the one given above. */
DirectSound direct_sound_find(DirectSearch *search, const float *response, int length);

double direct_sound_bin_hz(double rate, int bin);

/* The median level from 1 to 4 kHz. */
double direct_sound_level_db(const DirectSound *sound);

/* That level with the loudspeaker's `gain_db`, over what its model makes at the seat. NaN if it was
 * not found, or is switched off. */
double direct_sound_excess_db(const DirectSound *sound, const Layout *layout,
                              const Speaker *speaker, Vec seat);

/* The bass of a whole response, by which a subwoofer is judged. */
typedef struct {
    double level_db; /* from 40 to 120 Hz */
    bool heard;      /* it stands clear of the noise */
    int sign;        /* of its first swing; 0 if that is not clear */
} BassSound;

/* It cannot arrive before `soonest` seconds. */
BassSound bass_sound_find(DirectSearch *search, const float *response, int length, double soonest);
