/* A look-ahead peak limiter. Below its ceiling it is an exact delay. Real-time safe. */
#pragma once

#include "base/vectorise.h"

enum { LIMITER_DELAY = LANES };

typedef struct {
    float ceiling;
    float release; /* the share of the way back that the gain goes in LANES frames */
    int hold;      /* groups of LANES frames before it starts back */
} LimiterSettings;

typedef struct {
    float waiting[LIMITER_DELAY];
    float gain;
    float needed; /* the gain that `waiting` needs */
    int held;
} Limiter;

LimiterSettings limiter_settings(double ceiling, double rate);
void limiter_reset(Limiter *limiter);

/* `frames` is a multiple of LANES, and `in` is not `out`. No output passes the ceiling, and what is
 * not finite comes out as zero. Returns the output's peak, and adds the frames that were turned
 * down to `*limited`. */
float limiter_run(Limiter *limiter, const LimiterSettings *settings, const float *in, float *out,
                  int frames, unsigned *limited);
