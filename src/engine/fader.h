/* A gain that starts on its sample and never makes a corner. Real-time safe. */
#pragma once

#include "model/change.h"

#include <stdint.h>

/* The engine's clock, as a change sees it. */
typedef struct {
    int64_t frame; /* at which it starts */
    double rate;
    bool fresh; /* nothing sounds yet, so nothing needs smoothing */
} Moment;

typedef struct {
    Glide aim;
    double pole, first, value; /* two one-pole filters follow the aim */
    bool moving;
} Fader;

Fader fader_at(double gain);

/* Follows a change of a gain or a mute. */
void fader_change(Fader *fader, const Change *change, const Moment *moment);

/* A smoothed step to a factor. */
void fader_set(Fader *fader, double gain, const Moment *moment);

static inline bool fader_is_unity(const Fader *fader)
{
    return !fader->moving && fader->value == 1;
}

/* Scales `signal`, whose first sample is at `frame`. */
void fader_run(Fader *fader, int64_t frame, float *signal, int frames);
