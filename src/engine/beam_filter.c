#include "engine/beam_filter.h"

#include "dsp/kernel.h"

_Static_assert((int)BANDS == (int)SHAPER_BANDS, "the shaper has a gain for each band");

static bool same(const Svf *a, const Svf *b)
{
    return a->warp == b->warp && a->damping == b->damping && a->low == b->low &&
           a->band == b->band && a->high == b->high;
}

void beam_filter_design(BeamFilter *state, const ShaperBank *bank, const Filter *filter,
                        double rate, int steps)
{
    shaper_fit(bank, filter->band_db, &state->design);
    for (int i = 0; i < state->count; i++) {
        const Section *section = &filter->sections[i];
        state->sections[KNOTS][i] = (Svf){svf_warp(section->hz, rate), section->damping,
                                          section->low, section->band, section->high};
    }
    state->steps = steps;
    state->unsettled = steps + KNOTS;
}

void beam_filter_step(BeamFilter *state)
{
    if (state->unsettled == 0) {
        return;
    }
    state->unsettled--;
    for (int i = 0; i + 1 < KNOTS; i++) {
        state->responses[i] = state->responses[i + 1];
    }
    for (int i = 0; state->count > 0 && i < KNOTS; i++) {
        memcpy(state->sections[i], state->sections[i + 1], sizeof(Svf) * state->count);
    }
    ShaperResponse *newest = &state->responses[KNOTS - 1];
    if (state->steps > 1) {
        const float share = 1 / (float)state->steps--;
        for (int i = 0; i < LANES; i++) {
            newest->weights[i] += share * (state->design.weights[i] - newest->weights[i]);
            newest->taps[i] += share * (state->design.taps[i] - newest->taps[i]);
        }
    } else {
        *newest = state->design;
    }
}

void beam_filter_start(BeamFilter *state, const ShaperBank *bank, const Filter *filter, double rate)
{
    state->branch = filter->branch;
    state->count = filter->count;
    state->dry = (float)filter->dry;
    state->wet = (float)filter->wet;
    state->convolve = filter->layout_fir && state->convolver;
    state->sections_move = false;
    beam_filter_design(state, bank, filter, rate, 1);
    while (state->unsettled > 0) {
        beam_filter_step(state);
    }
    shaper_reset(&state->shaper, &state->responses[0]);
    memcpy(state->to, state->sections[0], sizeof(Svf) * state->count);
}

void beam_filter_advance(BeamFilter *state, float progress, int frames)
{
    state->done = 0;
    state->length = frames;
    state->sections_move = false;
    if (frames == 0) {
        return;
    }
    /* The spline, as steps from the middle knot towards its neighbours. */
    const float back = (1 - progress) * (1 - progress) / 2;
    const float on = progress * progress / 2;
    if (state->unsettled > 0 || state->shaper.moving) {
        shaper_aim(&state->shaper, state->responses, back, on);
    }
    for (int i = 0; state->unsettled > 0 && i < state->count; i++) {
        const Svf early = svf_mix(&state->sections[1][i], &state->sections[0][i], 2 * back);
        const Svf late = svf_mix(&state->sections[1][i], &state->sections[2][i], 2 * on);
        state->from[i] = state->to[i];
        state->to[i] = svf_mix(&early, &late, 0.5);
        state->sections_move = state->sections_move || !same(&state->from[i], &state->to[i]);
    }
}

void beam_filter_restart(BeamFilter *state, int64_t frame)
{
    shaper_set(&state->shaper, &state->responses[1]);
    memcpy(state->to, state->sections[1], sizeof(Svf) * state->count);
    memset(state->shaper.state, 0, sizeof state->shaper.state);
    memset(state->states, 0, sizeof *state->states * state->count);
    if (state->convolve) {
        /* Rounding depends on where its blocks fall, so they keep to the engine's clock. Machines
         * that start a beam at different times then come to agree. */
        convolver_reset(state->convolver, frame);
    }
}

static void run_sections(BeamFilter *state, const Svf *sections, float *signal, int frames)
{
    if (state->branch > 0) {
        float side[TICK];
        memcpy(side, signal, sizeof *side * frames);
        svf_run(sections, state->states, state->branch, side, frames);
        for (int n = 0; n < frames; n++) {
            signal[n] = state->dry * signal[n] + state->wet * side[n];
        }
    }
    svf_run(sections + state->branch, state->states + state->branch, state->count - state->branch,
            signal, frames);
}

/* Moving sections take a small step every LANES frames. */
static void run_moving_sections(BeamFilter *state, float *signal, int frames)
{
    for (int n = 0; n < frames; n += LANES) {
        const double share = (double)(state->done + n + LANES) / state->length;
        Svf sections[MAX_SECTIONS];
        for (int i = 0; i < state->count; i++) {
            sections[i] = svf_mix(&state->from[i], &state->to[i], share);
        }
        run_sections(state, sections, signal + n, LANES);
    }
}

void beam_filter_run(BeamFilter *state, const ShaperBank *bank, const float *in, float *out,
                     int frames)
{
    shaper_run(&state->shaper, bank, state->done, state->length, in, out, frames);
    if (state->convolve) {
        convolver_run(state->convolver, out, out, frames);
    }
    if (state->sections_move) {
        run_moving_sections(state, out, frames);
    } else if (state->count > 0) {
        run_sections(state, state->to, out, frames);
    }
    state->done += frames;
}
