/* The free field that measured feeds make, one frequency at a time. Time runs as e^(jωt), and a
 * loudspeaker fed with 1 gives a pressure of 1 at one metre. */
#pragma once

#include "analysis/feeds.h"

#include <complex.h>

typedef struct {
    const Feeds *feeds;
    double wavenumber;
    double complex *drive; /* the spectrum of each feed */
    double complex *phasors;
} Field;

/* The feeds outlive it. NULL without memory. Tune it before asking for anything. */
Field *field_new(const Feeds *feeds);
void field_free(Field *field);
void field_tune(Field *field, double frequency);

/* The pressure that one loudspeaker makes when it is fed with 1. */
double complex field_radiation(const Layout *layout, const Speaker *speaker, bool subwoofer,
                               double wavenumber, Vec point);

double complex field_pressure(const Field *field, Vec point);

/* The active intensity, scaled so that a plane wave of pressure p gives |p|². */
Vec field_intensity(const Field *field, Vec point);
