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

enum { TOGETHER = 2, RUN = 8 }; /* blocks that share each load of a table, and each pass */

/* The state before a block, times the response's weights and times their change. */
typedef struct {
    _Alignas(64) float from[LANES];
    float change[LANES];
} Weighed;

/* Left to itself, the compiler does all of an unrolled loop's loads first, and runs out of
 * registers. */
INLINE void keep_order(const void *memory)
{
    __asm__("" : : "r"(memory) : "memory");
}

INLINE void pass_state(const Shaper *shaper, const ShaperBank *bank, const float *in,
                       Octet state[2], Weighed *weighed, int blocks, bool moving)
{
    Octet fed[TOGETHER][2][2] = {{{{0}}}};
#pragma GCC unroll 16
    for (int i = 0; i < LANES; i++) {
        keep_order(in);
        const Octet excite[2] = {octet_load(bank->excite[i]), octet_load(bank->excite[i] + OCTET)};
        for (int b = 0; b < blocks; b++) {
            fed[b][i % 2][0] += excite[0] * in[b * LANES + i];
            fed[b][i % 2][1] += excite[1] * in[b * LANES + i];
        }
    }
    for (int b = 0; b < blocks; b++) {
        float decayed[LANES];
        multiply(shaper->from.real, shaper->from.imaginary, state, weighed[b].from);
        if (moving) {
            multiply(shaper->change.real, shaper->change.imaginary, state, weighed[b].change);
        }
        multiply(bank->decay_real, bank->decay_imaginary, state, decayed);
        state[0] = fed[b][0][0] + fed[b][1][0] + octet_load(decayed);
        state[1] = fed[b][0][1] + fed[b][1][1] + octet_load(decayed + OCTET);
    }
}

/* Adds what each block's frame `i` gives to the frames from there on. */
INLINE void add_direct(Octet (*sums)[2], const float *taps, const float *in, int i, int blocks)
{
    for (int half = i / OCTET; half < 2; half++) {
        const Octet column = octet_load(taps + LANES + OCTET * half - i);
        for (int b = 0; b < blocks; b++) {
            sums[b][half] += column * in[b * LANES + i];
        }
    }
}

typedef struct {
    float done, step; /* the ramp stands at their product */
} Progress;

INLINE void pass_output(const Shaper *shaper, const ShaperBank *bank, const float *in,
                        const Weighed *weighed, Progress progress, float *out, int blocks,
                        bool moving)
{
    Octet from[TOGETHER][2] = {{{0}}};
    Octet change[TOGETHER][2] = {{{0}}};
#pragma GCC unroll 16
    for (int i = 0; i < LANES; i++) {
        keep_order(weighed);
        add_direct(from, shaper->from.taps, in, i, blocks);
        if (moving) {
            add_direct(change, shaper->change.taps, in, i, blocks);
        }
        const Octet ring[2] = {octet_load(bank->ring[i]), octet_load(bank->ring[i] + OCTET)};
        for (int k = 0; k < 2 * blocks; k++) {
            from[k / 2][k % 2] += ring[k % 2] * weighed[k / 2].from[i];
            if (moving) {
                change[k / 2][k % 2] += ring[k % 2] * weighed[k / 2].change[i];
            }
        }
    }
    for (int k = 0; k < 2 * blocks; k++) {
        const Octet frames = (Octet){0, 1, 2, 3, 4, 5, 6, 7} + (float)(OCTET * k) + progress.done;
        if (moving) {
            from[k / 2][k % 2] += frames * progress.step * change[k / 2][k % 2];
        }
        octet_store(out + OCTET * k, from[k / 2][k % 2]);
    }
}

/* Two passes, so that the output never waits for the state. */
INLINE void run_blocks(Shaper *shaper, const ShaperBank *bank, Progress progress, const float *in,
                       float *out, int blocks, bool moving)
{
    Weighed weighed[RUN];
    Octet state[2] = {octet_load(shaper->state), octet_load(shaper->state + OCTET)};
    const int last = blocks - blocks % TOGETHER;
    for (int b = 0; b < last; b += TOGETHER) {
        pass_state(shaper, bank, in + b * LANES, state, weighed + b, TOGETHER, moving);
    }
    if (last < blocks) {
        pass_state(shaper, bank, in + last * LANES, state, weighed + last, 1, moving);
    }
    octet_store(shaper->state, state[0]);
    octet_store(shaper->state + OCTET, state[1]);
    for (int b = 0; b < last; b += TOGETHER) {
        pass_output(shaper, bank, in + b * LANES, weighed + b, progress, out + b * LANES, TOGETHER,
                    moving);
        progress.done += TOGETHER * LANES;
    }
    if (last < blocks) {
        pass_output(shaper, bank, in + last * LANES, weighed + last, progress, out + last * LANES,
                    1, moving);
    }
}

VECTORISED void shaper_run(Shaper *shaper, const ShaperBank *bank, int done, int length,
                           const float *in, float *out, int frames)
{
    for (int n = 0; n < frames; n += RUN * LANES) {
        const Progress progress = {(float)(done + n), 1 / (float)length};
        const int blocks = frames - n < RUN * LANES ? (frames - n) / LANES : RUN;
        if (shaper->moving) {
            run_blocks(shaper, bank, progress, in + n, out + n, blocks, true);
        } else {
            run_blocks(shaper, bank, progress, in + n, out + n, blocks, false);
        }
    }
}
