#include "engine/tone.h"

#include "dsp/kernel.h"

_Static_assert((int)BANDS == (int)SHAPER_BANDS, "the shaper has a gain for each band");

static bool same(const Svf *a, const Svf *b)
{
    return a->warp == b->warp && a->damping == b->damping && a->low == b->low &&
           a->band == b->band && a->high == b->high;
}

void tone_design(Tone *tone, const ShaperBank *bank, const Filter *filter, double rate, int steps)
{
    shaper_fit(bank, filter->band_db, &tone->design);
    for (int i = 0; i < tone->count; i++) {
        const Section *section = &filter->sections[i];
        tone->sections[KNOTS][i] = (Svf){svf_warp(section->hz, rate), section->damping,
                                         section->low, section->band, section->high};
    }
    tone->steps = steps;
    tone->unsettled = steps + KNOTS;
}

void tone_step(Tone *tone)
{
    if (tone->unsettled == 0) {
        return;
    }
    tone->unsettled--;
    for (int i = 0; i + 1 < KNOTS; i++) {
        tone->responses[i] = tone->responses[i + 1];
    }
    for (int i = 0; tone->count > 0 && i < KNOTS; i++) {
        memcpy(tone->sections[i], tone->sections[i + 1], sizeof(Svf) * tone->count);
    }
    ShaperResponse *newest = &tone->responses[KNOTS - 1];
    if (tone->steps > 1) {
        const float share = 1 / (float)tone->steps--;
        for (int i = 0; i < LANES; i++) {
            newest->weights[i] += share * (tone->design.weights[i] - newest->weights[i]);
            newest->taps[i] += share * (tone->design.taps[i] - newest->taps[i]);
        }
    } else {
        *newest = tone->design;
    }
}

void tone_start(Tone *tone, const ShaperBank *bank, const Filter *filter, double rate)
{
    tone->branch = filter->branch;
    tone->count = filter->count;
    tone->dry = (float)filter->dry;
    tone->wet = (float)filter->wet;
    tone->convolve = filter->layout_fir && tone->convolver;
    tone->sections_move = false;
    tone_design(tone, bank, filter, rate, 1);
    while (tone->unsettled > 0) {
        tone_step(tone);
    }
    shaper_reset(&tone->shaper, &tone->responses[0]);
    memcpy(tone->to, tone->sections[0], sizeof(Svf) * tone->count);
}

void tone_advance(Tone *tone, float progress, int frames)
{
    tone->done = 0;
    tone->length = frames;
    tone->sections_move = false;
    if (frames == 0) {
        return;
    }
    /* The spline, as steps from the middle knot towards its neighbours. */
    const float back = (1 - progress) * (1 - progress) / 2;
    const float on = progress * progress / 2;
    shaper_aim(&tone->shaper, tone->responses, back, on);
    for (int i = 0; tone->unsettled > 0 && i < tone->count; i++) {
        const Svf early = svf_mix(&tone->sections[1][i], &tone->sections[0][i], 2 * back);
        const Svf late = svf_mix(&tone->sections[1][i], &tone->sections[2][i], 2 * on);
        tone->from[i] = tone->to[i];
        tone->to[i] = svf_mix(&early, &late, 0.5);
        tone->sections_move = tone->sections_move || !same(&tone->from[i], &tone->to[i]);
    }
}

void tone_clear(Tone *tone, int64_t frame)
{
    memset(tone->shaper.state, 0, sizeof tone->shaper.state);
    memset(tone->states, 0, sizeof *tone->states * tone->count);
    if (tone->convolve) {
        /* Rounding depends on where its blocks fall, so they keep to the engine's clock. Machines
         * that start a beam at different times then come to agree. */
        float silence[CONVOLVER_BLOCK] = {0};
        convolver_reset(tone->convolver);
        convolver_run(tone->convolver, silence, silence, (int)((uint64_t)frame % CONVOLVER_BLOCK));
    }
}

static void run_sections(Tone *tone, const Svf *sections, float *signal, int frames)
{
    if (tone->branch > 0) {
        float side[TICK];
        memcpy(side, signal, sizeof *side * frames);
        svf_run(sections, tone->states, tone->branch, side, frames);
        for (int n = 0; n < frames; n++) {
            signal[n] = tone->dry * signal[n] + tone->wet * side[n];
        }
    }
    svf_run(sections + tone->branch, tone->states + tone->branch, tone->count - tone->branch,
            signal, frames);
}

/* Moving sections take a small step every LANES frames. */
static void run_moving_sections(Tone *tone, float *signal, int frames)
{
    for (int n = 0; n < frames; n += LANES) {
        const double share = (double)(tone->done + n + LANES) / tone->length;
        Svf sections[MAX_SECTIONS];
        for (int i = 0; i < tone->count; i++) {
            sections[i] = svf_mix(&tone->from[i], &tone->to[i], share);
        }
        run_sections(tone, sections, signal + n, LANES);
    }
}

void tone_run(Tone *tone, const ShaperBank *bank, const float *in, float *out, int frames)
{
    shaper_run(&tone->shaper, bank, tone->done, tone->length, in, out, frames);
    if (tone->convolve) {
        convolver_run(tone->convolver, out, out, frames);
    }
    if (tone->sections_move) {
        run_moving_sections(tone, out, frames);
    } else if (tone->count > 0) {
        run_sections(tone, tone->to, out, frames);
    }
    tone->done += frames;
}
