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

/* Compared as integers, a NaN is the greatest magnitude of all. */
INLINE float peak_of(const float *signal, int frames)
{
    int32_t peak = 0;
    for (int n = 0; n < frames; n++) {
        int32_t bits;
        memcpy(&bits, signal + n, sizeof bits);
        bits &= INT32_MAX;
        peak = bits > peak ? bits : peak;
    }
    float result;
    memcpy(&result, &peak, sizeof result);
    return result;
}

/* The gain moves in a straight line over each group, and at both ends is low enough for it. */
INLINE void limit_group(Limiter *limiter, const LimiterSettings *settings, const float *in,
                        float *out, unsigned *limited)
{
    float next[LANES];
    for (int n = 0; n < LANES; n++) {
        next[n] = fabsf(in[n]) <= FLT_MAX ? in[n] : 0;
    }
    const float needed = settings->ceiling / greater(peak_of(next, LANES), settings->ceiling);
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
    const float peak = peak_of(in, frames);
    if (limiter->gain == 1 && peak <= settings->ceiling) {
        Lanes waiting = lanes_load(limiter->waiting);
        for (int n = 0; n < frames; n += LANES) {
            const Lanes next = lanes_load(in + n);
            lanes_store(out + n, waiting);
            waiting = next;
        }
        lanes_store(limiter->waiting, waiting);
        return peak;
    }
    for (int n = 0; n < frames; n += LANES) {
        limit_group(limiter, settings, in + n, out + n, limited);
    }
    return peak_of(out, frames);
}
