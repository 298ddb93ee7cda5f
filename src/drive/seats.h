/* What a beam adds up to at a group of seats. */
#pragma once

#include "drive/drive.h"

enum { TONES = 3 }; /* in each octave, a third of an octave apart */

typedef struct {
    const Seats *seats;
    Vec shift;    /* added to each seat */
    int tones;    /* TONES, or 1 for a tone that differs from seat to seat */
    int bands;    /* how many of the octaves, from the lowest */
    float detune; /* the tones are this share of their frequency higher */
} SeatQuery;

/* Pressure before the beam's filter. */
typedef struct {
    _Alignas(64) float real[TONES][BANDS][SEATS];
    float imaginary[TONES][BANDS][SEATS];
    float without_phase[BANDS][SEATS]; /* its square, if the loudspeakers added in power */
} SeatPressure;

/* `gain` and `delay` are by lane of the array. With phase, it sets only the tones and bands that
 * are asked for. */
void seats_listen(const Array *array, const float *gain, const float *delay, const SeatQuery *query,
                  SeatPressure *heard);
