#include "engine/fader.h"

#include "base/vectorise.h"
#include "model/units.h"

static const double POLE_SECONDS = 0.006;
static const double SETTLED = 1e-6;

Fader fader_at(double gain)
{
    return (Fader){.aim = glide_still((Vec){gain, 0, 0}), .first = gain, .value = gain};
}

static double aim_at(const Fader *fader, int64_t frame)
{
    return glide_value(&fader->aim, (double)frame).x;
}

static void take_aim(Fader *fader, Glide aim, const Moment *moment)
{
    if (moment->fresh) {
        *fader = fader_at(glide_value(&aim, (double)moment->frame).x);
    }
    if (!moment->fresh || aim.length > 0) {
        fader->aim = aim;
        fader->pole = 1 / (POLE_SECONDS * moment->rate);
        fader->moving = true;
    }
}

void fader_change(Fader *fader, const Change *change, const Moment *moment)
{
    const Vec present = {aim_at(fader, moment->frame), 0, 0};
    take_aim(fader, change_glide(change, present, (double)moment->frame, moment->rate), moment);
}

void fader_set(Fader *fader, double gain, const Moment *moment)
{
    const Glide step = {
        .from.x = aim_at(fader, moment->frame), .to.x = gain, .start = (double)moment->frame};
    take_aim(fader, step, moment);
}

VECTORISED void fader_run(Fader *fader, int64_t frame, float *signal, int frames)
{
    int n = 0;
    for (; n < frames && fader->moving; n++) {
        fader->first += fader->pole * (aim_at(fader, frame + n) - fader->first);
        fader->value += fader->pole * (fader->first - fader->value);
        signal[n] *= (float)fader->value;
        if ((double)(frame + n) - fader->aim.start >= fader->aim.length &&
            fabs(fader->aim.to.x - fader->first) + fabs(fader->aim.to.x - fader->value) < SETTLED) {
            *fader = fader_at(fader->aim.to.x);
        }
    }
    const float gain = (float)fader->value;
    if (gain != 1) {
        for (int rest = n; rest < frames; rest++) {
            signal[rest] *= gain;
        }
    }
}
