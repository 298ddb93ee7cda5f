#include "engine/tone.h"

#include "dsp/kernel.h"

_Static_assert((int)BANDS == (int)SHAPER_BANDS, "the shaper has a gain for each band");

static double progress(const Tone *tone)
{
    return tone->done < tone->length ? (double)tone->done / tone->length : 1;
}

static bool same(const Svf *a, const Svf *b)
{
    return a->warp == b->warp && a->damping == b->damping && a->low == b->low &&
           a->band == b->band && a->high == b->high;
}

void tone_aim(Tone *tone, const ShaperBank *bank, const Filter *filter, double rate, int length)
{
    ShaperResponse response;
    shaper_fit(bank, filter->band_db, &response);
    if (length == 0) {
        shaper_reset(&tone->shaper, &response);
    } else {
        shaper_aim(&tone->shaper, (float)progress(tone), &response);
    }

    tone->sections_move = false;
    for (int i = 0; i < filter->count; i++) {
        const Section *section = &filter->sections[i];
        const Svf next = {svf_warp(section->hz, rate), section->damping, section->low,
                          section->band, section->high};
        tone->from[i] = length ? svf_mix(&tone->from[i], &tone->to[i], progress(tone)) : next;
        tone->to[i] = next;
        tone->sections_move = tone->sections_move || !same(&tone->from[i], &next);
    }
    tone->branch = filter->branch;
    tone->count = filter->count;
    tone->dry = (float)filter->dry;
    tone->wet = (float)filter->wet;
    tone->convolve = filter->layout_fir && tone->convolver;
    tone->done = 0;
    tone->length = length;
}

void tone_clear(Tone *tone)
{
    memset(tone->shaper.state, 0, sizeof tone->shaper.state);
    memset(tone->states, 0, sizeof *tone->states * tone->count);
    if (tone->convolve) {
        convolver_reset(tone->convolver);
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
        const double share = fmin((double)(tone->done + n + LANES) / tone->length, 1);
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
    tone->done = tone->done + frames < tone->length ? tone->done + frames : tone->length;
}
