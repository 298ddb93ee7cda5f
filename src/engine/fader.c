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

INLINE void run_frame(Fader *fader, int64_t frame, float *signal)
{
    fader->first += fader->pole * (aim_at(fader, frame) - fader->first);
    fader->value += fader->pole * (fader->first - fader->value);
    *signal *= (float)fader->value;
}

/* LANES steps of both poles, to the second order in the pole, towards the aim in the middle. */
INLINE void run_group(Fader *fader, int64_t frame, float *signal)
{
    const Glide *glide = &fader->aim;
    const double share = glide_share(glide, (double)frame + (LANES - 1) / 2.0);
    const double aim = glide->from.x + share * (glide->to.x - glide->from.x);
    const double pull = fader->pole * (aim - fader->first);
    const double speed = fader->pole * (fader->first - fader->value);
    const double bend = fader->pole * (pull - speed) / 2;
    const double slope = speed + fader->pole * (pull + speed) / 2;
    const float terms[3] = {(float)fader->value, (float)slope, (float)bend};
    const Octet steps = {1, 2, 3, 4, 5, 6, 7, 8};
    for (int n = 0; n < LANES; n += OCTET) {
        const Octet k = steps + (float)n;
        octet_store(signal + n,
                    octet_load(signal + n) * (terms[0] + k * (terms[1] + k * terms[2])));
    }
    fader->value += LANES * (slope + LANES * bend);
    fader->first += pull * LANES * (1 - fader->pole * ((LANES - 1) / 2.0));
}

VECTORISED void fader_run(Fader *fader, int64_t frame, float *signal, int frames)
{
    int n = 0;
    while (n < frames && fader->moving) {
        /* The group in which a change starts is run frame by frame, so that it starts on time. */
        const double until_start = fader->aim.start - (double)(frame + n);
        const int count = frames - n < LANES ? frames - n : LANES;
        if (count == LANES && (until_start <= 0 || until_start >= LANES)) {
            run_group(fader, frame + n, signal + n);
        } else {
            for (int i = n; i < n + count; i++) {
                run_frame(fader, frame + i, signal + i);
            }
        }
        n += count;
        if (count - 1 - until_start >= fader->aim.length &&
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
