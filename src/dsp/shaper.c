/* Runs LANES frames at a time in state-space form, so that no frame waits for the one before. */
#include "dsp/shaper.h"

/* exp(real + j imaginary) for magnitudes up to about 8: a short series on 1/32 of it, squared five
 * times. */
INLINE void complex_exp(Lanes *real, Lanes *imaginary)
{
    const Lanes x = *real / 32;
    const Lanes y = *imaginary / 32;
    Lanes re = 1 + x / 5;
    Lanes im = y / 5;
    for (int term = 4; term >= 1; term--) {
        const Lanes next = 1 + (re * x - im * y) * (1.0F / (float)term);
        im = (re * y + im * x) * (1.0F / (float)term);
        re = next;
    }
    for (int i = 0; i < 5; i++) {
        const Lanes next = re * re - im * im;
        im = 2 * re * im;
        re = next;
    }
    *real = re;
    *imaginary = im;
}

VECTORISED void shaper_fit(const ShaperBank *bank, const float band_db[SHAPER_BANDS],
                           ShaperResponse *response)
{
    float target[2 * SHAPER_GRID];
    Lanes direct = {0};
    for (int i = 0; i < SHAPER_GRID; i += LANES) {
        Lanes real = {0};
        Lanes imaginary = {0};
        for (int band = 0; band < SHAPER_BANDS; band++) {
            real += lanes_load(bank->log_gain[band] + i) * band_db[band];
            imaginary += lanes_load(bank->phase[band] + i) * band_db[band];
        }
        complex_exp(&real, &imaginary);
        lanes_store(target + i, real);
        lanes_store(target + SHAPER_GRID + i, imaginary);
        direct += real * lanes_load(bank->fit_direct + i) +
                  imaginary * lanes_load(bank->fit_direct + SHAPER_GRID + i);
    }
    Lanes from_real = {0};
    Lanes from_imaginary = {0};
    for (int i = 0; i < SHAPER_GRID; i++) {
        from_real += lanes_load(bank->fit[i]) * target[i];
        from_imaginary += lanes_load(bank->fit[SHAPER_GRID + i]) * target[SHAPER_GRID + i];
    }

    lanes_store(response->weights, from_real + from_imaginary);

    Lanes taps = {0};
    float first_tap = 0;
    for (int m = 0; m < LANES; m++) {
        taps += lanes_load(bank->impulse[m]) * response->weights[m];
        first_tap += direct[m];
    }
    lanes_store(response->taps, taps);
    response->taps[0] = first_tap;
}

void shaper_reset(Shaper *shaper, const ShaperResponse *response)
{
    *shaper = (Shaper){.from = *response, .to = *response};
}

INLINE Lanes between(const float *first, const float *middle, const float *third, float back,
                     float on)
{
    const Lanes centre = lanes_load(middle);
    return centre + back * (lanes_load(first) - centre) + on * (lanes_load(third) - centre);
}

VECTORISED void shaper_aim(Shaper *shaper, const ShaperResponse responses[3], float back, float on)
{
    const ShaperResponse *r = responses;
    shaper->from = shaper->to;
    lanes_store(shaper->to.weights, between(r[0].weights, r[1].weights, r[2].weights, back, on));
    lanes_store(shaper->to.taps, between(r[0].taps, r[1].taps, r[2].taps, back, on));
    int differences = 0;
#pragma omp simd reduction(+ : differences)
    for (int i = 0; i < LANES; i++) {
        differences += (shaper->from.weights[i] != shaper->to.weights[i]) +
                       (shaper->from.taps[i] != shaper->to.taps[i]);
    }
    shaper->moving = differences > 0;
}

/* Exchanges the real and imaginary halves. */
INLINE Lanes swap_halves(Lanes v)
{
    return (Lanes){v[8], v[9], v[10], v[11], v[12], v[13], v[14], v[15],
                   v[0], v[1], v[2],  v[3],  v[4],  v[5],  v[6],  v[7]};
}

/* The complex product of the weights and the state. */
INLINE Lanes weigh(Lanes w, Lanes state)
{
    const Lanes real = {w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7],
                        w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7]};
    const Lanes imaginary = {w[8], w[9], w[10], w[11], w[12], w[13], w[14], w[15],
                             w[8], w[9], w[10], w[11], w[12], w[13], w[14], w[15]};
    const Lanes sign = {-1, -1, -1, -1, -1, -1, -1, -1, 1, 1, 1, 1, 1, 1, 1, 1};
    return real * state + sign * imaginary * swap_halves(state);
}

/* Row i is the taps, i frames late. */
INLINE void stagger(Lanes taps, Lanes rows[LANES])
{
#pragma GCC unroll 16
    for (int i = 0; i < LANES; i++) {
        const Lanes v = taps;
        rows[i] = v;
        taps = (Lanes){0,    v[0], v[1], v[2],  v[3],  v[4],  v[5],  v[6],
                       v[7], v[8], v[9], v[10], v[11], v[12], v[13], v[14]};
    }
}

INLINE Lanes respond(const ShaperBank *bank, const Lanes taps[LANES], const float *weighed,
                     const float *in)
{
    Lanes ringing = {0};
    Lanes driven = {0};
#pragma GCC unroll 16
    for (int i = 0; i < LANES; i++) {
        ringing += lanes_load(bank->ring[i]) * weighed[i];
        driven += taps[i] * in[i];
    }
    return ringing + driven;
}

VECTORISED void shaper_run(Shaper *shaper, const ShaperBank *bank, int done, int length,
                           const float *in, float *out, int frames)
{
    const Lanes weights = lanes_load(shaper->from.weights);
    const Lanes weights_change = lanes_load(shaper->to.weights) - weights;
    Lanes taps[LANES];
    Lanes taps_change[LANES];
    stagger(lanes_load(shaper->from.taps), taps);
    stagger(lanes_load(shaper->to.taps) - lanes_load(shaper->from.taps), taps_change);

    Lanes state = lanes_load(shaper->state);
    for (int n = 0; n < frames; n += LANES) {
        float from[LANES];
        float change[LANES];
        lanes_store(from, weigh(weights, state));
        lanes_store(change, weigh(weights_change, state));

        Lanes fed = {0};
#pragma GCC unroll 16
        for (int i = 0; i < LANES; i++) {
            fed += lanes_load(bank->excite[i]) * in[n + i];
        }
        state = fed + lanes_load(bank->decay_real) * state +
                lanes_load(bank->decay_imaginary) * swap_halves(state);

        Lanes result = respond(bank, taps, from, in + n);
        if (shaper->moving) {
            const Lanes ramp = (lanes_index() + (float)(done + n)) * (1.0F / (float)length);
            result += ramp * respond(bank, taps_change, change, in + n);
        }
        lanes_store(out + n, result);
    }
    lanes_store(shaper->state, state);
}
