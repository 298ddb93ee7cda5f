/* The noise that is to be cancelled, as its way from a reference signal to each control point. */
#pragma once

#include "analysis/design/control_points.h"

typedef struct {
    ControlPoints *points;
    double latency;   /* frames from the reference's input, through the filters, to an output */
    double *power;    /* by bin: of the recorded references, together */
    double coherence; /* the least share of a recording that its reference explains */
    double early_ms;  /* by which it comes before any loudspeaker can; negative if it leaves time */
} NoiseField;

/* `latency_ms` is the interface's. False without memory; release it either way. */
bool noise_field_init(NoiseField *noise, ControlPoints *points, double latency_ms);
void noise_field_release(NoiseField *noise);

/* Wants the opposite of it at one point. `file` is one channel of impulse response, or a recording
 * of the reference and the microphone. Messages do not name it. */
bool noise_field_add(NoiseField *noise, int microphone, const FirSet *file, Error *error);

/* Frequencies that the recorded references lack then count for nothing. Sets `early_ms`. */
void noise_field_finish(NoiseField *noise);
