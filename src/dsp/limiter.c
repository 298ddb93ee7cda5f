#include "dsp/limiter.h"

#include <float.h>
#include <math.h>
#include <stdint.h>

/* Longer than half a cycle of 20 Hz, so that steady bass is turned down and not reshaped. */
static const double HOLD_SECONDS = 0.03;
static const double RELEASE_SECONDS = 0.15;

LimiterSettings limiter_settings(double ceiling, double rate)
{
    return (LimiterSettings){(float)ceiling, (float)(LANES / (RELEASE_SECONDS * rate)),
                             (int)(HOLD_SECONDS * rate / LANES)};
}

void limiter_reset(Limiter *limiter)
{
    *limiter = (Limiter){.gain = 1, .needed = 1};
}

/* The gain moves in a straight line over each group, and at both ends is low enough for it. */
INLINE void limit_group(Limiter *limiter, const LimiterSettings *settings, const float *in,
                        float *out, unsigned *limited)
{
    float next[LANES];
    for (int n = 0; n < LANES; n++) {
        next[n] = fabsf(in[n]) <= FLT_MAX ? in[n] : 0;
    }
    const float needed = settings->ceiling / greater(lanes_peak(next, LANES), settings->ceiling);
    float gain = limiter->gain;
    if (needed < 1 && needed < 1.02F * gain) {
        limiter->held = settings->hold;
    } else if (limiter->held > 0) {
        limiter->held--;
    } else {
        gain = lesser(gain + settings->release * (1.01F - gain), 1);
    }
    gain = lesser(gain, lesser(needed, limiter->needed));

    const float slope = (gain - limiter->gain) / LANES;
    for (int n = 0; n < LANES; n++) {
        const float sample = limiter->waiting[n] * (limiter->gain + (float)(n + 1) * slope);
        out[n] = greater(lesser(sample, settings->ceiling), -settings->ceiling);
    }
    *limited += gain < 1 ? LANES : 0;
    memcpy(limiter->waiting, next, sizeof next);
    limiter->gain = gain;
    limiter->needed = needed;
}

VECTORISED float limiter_run(Limiter *limiter, const LimiterSettings *settings, const float *in,
                             float *out, int frames, unsigned *limited)
{
    const float peak = lanes_peak(in, frames);
    if (limiter->gain == 1 && peak <= settings->ceiling) {
        lanes_copy(out, limiter->waiting);
        for (int n = LANES; n < frames; n += LANES) {
            lanes_copy(out + n, in + n - LANES);
        }
        lanes_copy(limiter->waiting, in + frames - LANES);
        return peak;
    }
    for (int n = 0; n < frames; n += LANES) {
        limit_group(limiter, settings, in + n, out + n, limited);
    }
    return lanes_peak(out, frames);
}
