#include "engine/fader.h"

#include "base/vectorise.h"
#include "model/units.h"

static const double POLE_SECONDS = 0.006;
static const double SETTLED = 1e-6;

Fader fader_at(double gain)
{
    return (Fader){.from = gain, .to = gain, .first = gain, .value = gain};
}

static double aim_at(const Fader *fader, int64_t frame)
{
    const double elapsed = (double)(frame - fader->start);
    if (elapsed < 0 || elapsed >= fader->length) {
        return elapsed < 0 ? fader->from : fader->to;
    }
    return fader->from + (fader->to - fader->from) * ease(fader->easing, elapsed / fader->length);
}

void fader_set(Fader *fader, double gain, const Change *change, const Moment *moment)
{
    if (moment->fresh && change->seconds <= 0) {
        *fader = fader_at(gain);
        return;
    }
    fader->from = aim_at(fader, moment->frame);
    fader->to = gain;
    fader->start = moment->frame;
    fader->length = change->seconds * moment->rate;
    fader->easing = change->easing;
    fader->pole = 1 / (POLE_SECONDS * moment->rate);
    fader->moving = true;
}

VECTORISED void fader_run(Fader *fader, int64_t frame, float *signal, int frames)
{
    int n = 0;
    for (; n < frames && fader->moving; n++) {
        fader->first += fader->pole * (aim_at(fader, frame + n) - fader->first);
        fader->value += fader->pole * (fader->first - fader->value);
        signal[n] *= (float)fader->value;
        if ((double)(frame + n - fader->start) >= fader->length &&
            fabs(fader->to - fader->first) + fabs(fader->to - fader->value) < SETTLED) {
            *fader = fader_at(fader->to);
        }
    }
    const float gain = (float)fader->value;
    if (gain != 1) {
        for (int rest = n; rest < frames; rest++) {
            signal[rest] *= gain;
        }
    }
}
