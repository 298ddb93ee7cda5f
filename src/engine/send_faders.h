/* A source's sends to the arrays, smoothed from tick to tick. Real-time safe. */
#pragma once

#include "engine/fader.h"
#include "model/layout.h"
#include "model/sends.h"

/* By array. Gains are kept as Pose has them, less 1, so all zero is the default. */
typedef struct {
    bool moving;
    Glide aims[MAX_ARRAYS];
    double first[MAX_ARRAYS], value[MAX_ARRAYS]; /* two one-pole filters follow each aim */
} SendFaders;

/* Names that the layout lacks are passed over. */
void send_faders_change(SendFaders *faders, const Layout *layout, const Sends *sends,
                        const Moment *moment);

/* While they are moving: runs them for the tick that ends at frame `end`. */
void send_faders_run(SendFaders *faders, int64_t end, double pole, float offsets[MAX_ARRAYS]);
