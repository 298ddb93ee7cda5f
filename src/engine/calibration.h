/* What a layout sets for each loudspeaker: gain, polarity, equaliser, FIR and delay. */
#pragma once

#include "dsp/svf.h"
#include "engine/tables.h"

typedef struct Calibration Calibration;

/* The responses of Bristow-Johnson's Audio EQ Cookbook. */
Svf calibration_eq_section(const EqBand *band, double rate);

/* NULL without memory. */
Calibration *calibration_new(const EngineTables *tables);
void calibration_free(Calibration *calibration);

/* The most frames by which it prolongs a sound, on any channel of the layout. */
int calibration_tail(const Calibration *calibration);

/* Treats frames `from` to `to` of a tile's rows in place. Real-time safe. */
void calibration_run(Calibration *calibration, int tile, float (*rows)[TICK], int from, int to);
