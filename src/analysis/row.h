/* What a straight row of microphones records of an impulse, up to some frequency. */
#pragma once

#include "analysis/field.h"
#include "analysis/grid.h"

typedef struct {
    /* x is metres from the row's middle; y is milliseconds after the impulse, less the engine's
     * latency, round the main wavefront. The largest value is ±1. */
    Grid *pressure;
    /* x is kx along the row, positive for a wave that runs towards its end; y is k = ω/c. Both
     * are in rad/m, and the values in dB from the largest. */
    Grid *spectrum;
} Row;

/* Retunes the field. Release the row with row_free(), also after a failure. */
bool row_record(Field *field, const Vec ends[2], double highest_hz, Row *row, Error *error);
void row_free(Row *row);
