/* Fits a shaper's response, and ramps from one to the next. */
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
    shaper->moving = false;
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
    shaper->moving = lanes_peak(change.weights, LANES) != 0 || change.taps[0] != 0;
}
