/* Runs LANES frames at a time in state-space form, so that no frame waits for the one before. */
#include "dsp/shaper.h"

/* exp(real + j imaginary) for magnitudes up to about 8: a short series on 1/32 of it, squared five
 * times. */
INLINE void complex_exp(float *real, float *imaginary)
{
    const float x = *real / 32;
    const float y = *imaginary / 32;
    float re = 1;
    float im = 0;
#pragma GCC unroll 5
    for (int term = 5; term >= 1; term--) {
        const float next = 1 + (re * x - im * y) * (1.0F / (float)term);
        im = (re * y + im * x) * (1.0F / (float)term);
        re = next;
    }
#pragma GCC unroll 5
    for (int i = 0; i < 5; i++) {
        const float next = re * re - im * im;
        im = 2 * re * im;
        re = next;
    }
    *real = re;
    *imaginary = im;
}

/* Column j of LANES rows, each scaled by its factor, in two sums that do not wait for each other.
 */
INLINE float combine(const float (*rows)[LANES], const float *factors, int j)
{
    float even = 0;
    float odd = 0;
#pragma GCC unroll 8
    for (int i = 0; i < LANES; i += 2) {
        even += rows[i][j] * factors[i];
        odd += rows[i + 1][j] * factors[i + 1];
    }
    return even + odd;
}

VECTORISED void shaper_fit(const ShaperBank *bank, const float band_db[SHAPER_BANDS],
                           ShaperResponse *response)
{
    float target[2 * SHAPER_GRID];
#pragma omp simd
    for (int i = 0; i < SHAPER_GRID; i++) {
        target[i] = target[SHAPER_GRID + i] = 0;
#pragma GCC unroll 10
        for (int band = 0; band < SHAPER_BANDS; band++) {
            target[i] += bank->log_gain[band][i] * band_db[band];
            target[SHAPER_GRID + i] += bank->phase[band][i] * band_db[band];
        }
        complex_exp(&target[i], &target[SHAPER_GRID + i]);
    }

    float weights[LANES] = {0};
    float direct[LANES] = {0};
    for (int first = 0; first < 2 * SHAPER_GRID; first += LANES) {
#pragma omp simd
        for (int j = 0; j < LANES; j++) {
            weights[j] += combine(bank->fit + first, target + first, j);
            direct[j] += bank->fit_direct[first + j] * target[first + j];
        }
    }
#pragma omp simd
    for (int j = 0; j < LANES; j++) {
        response->weights[j] = weights[j];
        response->taps[j] = combine(bank->impulse, weights, j);
    }
    response->taps[0] = lanes_sum(direct);
}

INLINE void lay_out(ShaperBlock *block, const ShaperResponse *response)
{
    lanes_copy(block->taps + LANES, response->taps);
    const Octet real = octet_load(response->weights);
    const Octet imaginary = octet_load(response->weights + SHAPER_POLES);
    octet_store(block->real, real);
    octet_store(block->real + SHAPER_POLES, real);
    octet_store(block->imaginary, -imaginary);
    octet_store(block->imaginary + SHAPER_POLES, imaginary);
}

void shaper_set(Shaper *shaper, const ShaperResponse *response)
{
    shaper->to = *response;
    shaper->change = (ShaperBlock){0};
    lay_out(&shaper->from, response);
}

void shaper_reset(Shaper *shaper, const ShaperResponse *response)
{
    *shaper = (Shaper){0};
    shaper_set(shaper, response);
}

float shaper_peak(const ShaperBank *bank, const ShaperResponse *response)
{
    float peak = 0;
    for (int i = 0; i < SHAPER_GRID; i++) {
        float real = response->taps[0];
        float imaginary = 0;
        for (int m = 0; m < LANES; m++) {
            real += bank->basis[i][m] * response->weights[m];
            imaginary += bank->basis[SHAPER_GRID + i][m] * response->weights[m];
        }
        peak = greater(peak, real * real + imaginary * imaginary);
    }
    return __builtin_sqrtf(peak);
}

VECTORISED void shaper_aim(Shaper *shaper, const ShaperResponse responses[3], float back, float on)
{
    const ShaperResponse *r = responses;
    ShaperResponse change;
    lay_out(&shaper->from, &shaper->to);
#pragma omp simd
    for (int i = 0; i < LANES; i++) {
        const float weight = r[1].weights[i] + back * (r[0].weights[i] - r[1].weights[i]) +
                             on * (r[2].weights[i] - r[1].weights[i]);
        const float tap = r[1].taps[i] + back * (r[0].taps[i] - r[1].taps[i]) +
                          on * (r[2].taps[i] - r[1].taps[i]);
        change.weights[i] = weight - shaper->to.weights[i];
        change.taps[i] = tap - shaper->to.taps[i];
        shaper->to.weights[i] = weight;
        shaper->to.taps[i] = tap;
    }
    lay_out(&shaper->change, &change);
}

/* Eight complex products. */
INLINE void multiply(const float *real, const float *imaginary, const Octet state[2],
                     float *product)
{
    for (int half = 0; half < 2; half++) {
        octet_store(product + OCTET * half,
                    octet_load(real + OCTET * half) * state[half] +
                        octet_load(imaginary + OCTET * half) * state[!half]);
    }
}

/* The loops over a block stay rolled up: unrolled, the compiler runs out of registers. */
VECTORISED void shaper_run(Shaper *shaper, const ShaperBank *bank, int done, int length,
                           const float *in, float *out, int frames)
{
    const ShaperBlock *from = &shaper->from;
    const ShaperBlock *change = &shaper->change;
    const float step = 1.0F / (float)length;
    Octet state[2] = {octet_load(shaper->state), octet_load(shaper->state + OCTET)};

    for (int n = 0; n < frames; n += LANES) {
        float weighed[LANES];
        float weighed_change[LANES];
        float decayed[LANES];
        multiply(from->real, from->imaginary, state, weighed);
        multiply(change->real, change->imaginary, state, weighed_change);
        multiply(bank->decay_real, bank->decay_imaginary, state, decayed);

        Octet fed[2] = {{0}};
        Octet sum[2] = {{0}};
        Octet sum_change[2] = {{0}};
#pragma GCC unroll 1
        for (int i = 0; i < OCTET; i++) {
            const float early = in[n + i];
            const float late = in[n + OCTET + i];
            for (int half = 0; half < 2; half++) {
                fed[half] += octet_load(bank->excite[i] + OCTET * half) * early +
                             octet_load(bank->excite[OCTET + i] + OCTET * half) * late;
            }
            const Octet taps = octet_load(from->taps + LANES - i);
            const Octet taps_change = octet_load(change->taps + LANES - i);
            sum[0] += taps * early;
            sum[1] += taps * late + octet_load(from->taps + LANES + OCTET - i) * early;
            sum_change[0] += taps_change * early;
            sum_change[1] +=
                taps_change * late + octet_load(change->taps + LANES + OCTET - i) * early;
        }
        Octet ringing[2] = {{0}};
        Octet ringing_change[2] = {{0}};
#pragma GCC unroll 1
        for (int i = 0; i < OCTET; i++) {
            for (int half = 0; half < 2; half++) {
                const Octet real = octet_load(bank->ring[i] + OCTET * half);
                const Octet imaginary = octet_load(bank->ring[OCTET + i] + OCTET * half);
                sum[half] += real * weighed[i];
                sum_change[half] += real * weighed_change[i];
                ringing[half] += imaginary * weighed[OCTET + i];
                ringing_change[half] += imaginary * weighed_change[OCTET + i];
            }
        }
        for (int half = 0; half < 2; half++) {
            const int first = n + OCTET * half;
            const Octet ramp = ((Octet){0, 1, 2, 3, 4, 5, 6, 7} + (float)(done + first)) * step;
            octet_store(out + first, sum[half] + ringing[half] +
                                         ramp * (sum_change[half] + ringing_change[half]));
            state[half] = fed[half] + octet_load(decayed + OCTET * half);
        }
    }
    octet_store(shaper->state, state[0]);
    octet_store(shaper->state + OCTET, state[1]);
}
