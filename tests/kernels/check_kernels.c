/* Checks the scalar kernel against known answers, and every other one that runs here against it.
 * It needs only libc, so that it can be cross-compiled. */
#include "dsp/kernel.h"

#include <math.h>
#include <stdio.h>

enum { LENGTH = 1024, STRIDE = LENGTH + READ_SPAN, ONE = 1 << PHASE_BITS, ROUNDS = 400 };

static const uint32_t SEED = 20261221;
static const float GUARD = 12345;

static _Alignas(64) float planes[PLANES * STRIDE];
static _Alignas(64) float expected[TILE][TICK];
static _Alignas(64) float got[TILE][TICK];
static uint32_t state;

static uint32_t random_below(uint32_t limit)
{
    state = state * 1664525U + 1013904223U;
    return (uint32_t)((uint64_t)state * limit >> 32);
}

static float random_sample(void)
{
    return (float)random_below(2001) / 1000 - 1;
}

static void fill(float (*sums)[TICK], float value)
{
    for (int i = 0; i < TILE * TICK; i++) {
        sums[i / TICK][i % TICK] = value;
    }
}

static Mix mix_of(const Pairs *pairs, uint32_t active, int from, int to, float (*sums)[TICK])
{
    return (Mix){.planes = planes,
                 .stride = STRIDE,
                 .pairs = pairs,
                 .active = active,
                 .from = from,
                 .to = to,
                 .sums = sums,
                 .next_planes = planes,
                 .ring = LENGTH};
}

/* With these planes the cubic is x^3 at x = index + t, wherever it is read. */
static bool scalar_gives_known_answers(void)
{
    for (int i = 0; i < STRIDE; i++) {
        const float x = (float)i;
        planes[i] = x * x * x;
        planes[STRIDE + i] = 3 * x * x;
        planes[2 * STRIDE + i] = 3 * x;
        planes[3 * STRIDE + i] = 1;
    }
    const Pairs pairs = {.start = {3, 10},
                         .phase = {ONE / 4, 40 * ONE},
                         .step = {ONE / 16, -ONE / 4},
                         .gain = {2, 0},
                         .slope = {0, 0.5F}};
    fill(got, 1);
    const Mix mix = mix_of(&pairs, 3, 0, TICK, got);
    mix_scalar(&mix);
    bool right = true;
    for (int n = 0; n < TICK; n++) {
        const double first = 1 + 2 * pow(3 + 0.25 + n * 1.0625 - 0.5, 3);
        const double second = 1 + 0.5 * n * pow(10 + 40 + n * 0.75 - 0.5, 3);
        right = right && fabs(got[0][n] / first - 1) < 1e-6 &&
                fabs(got[1][n] / second - 1) < 1e-6 && got[2][n] == 1;
    }
    return right;
}

/* From standing still to the fastest drift, in both directions. About half are steady. */
static void random_pairs(Pairs *pairs)
{
    for (int i = 0; i < TILE; i++) {
        const uint32_t fastest = (uint32_t)(ONE / TICK * MAX_DRIFT) >> random_below(12);
        const int32_t step = (int32_t)random_below(2 * fastest + 1) - (int32_t)fastest;
        const int32_t phase = i % 5 ? (int32_t)random_below(ONE) : 0;
        const int32_t back = (phase + (TICK - 1) * step) >> PHASE_BITS;
        pairs->start[i] = (int32_t)random_below(LENGTH);
        pairs->step[i] = step;
        pairs->phase[i] = phase - (back < 0 ? back * ONE : 0);
        const float from = random_sample();
        pair_ramp(from, random_sample(), &pairs->gain[i], &pairs->slope[i]);
    }
}

static bool agrees_once(const Kernel *kernel, int round)
{
    Pairs pairs;
    random_pairs(&pairs);
    Mix mix = mix_of(&pairs, random_below(UINT32_MAX), 0, TICK, expected);
    mix.coarse = round % 3 == 0;
    if (round % 2) {
        mix.from = LANES * (int)random_below(TICK / LANES);
        mix.to = mix.from + LANES * (1 + (int)random_below((TICK - mix.from) / LANES));
    }
    fill(expected, 0);
    mix_scalar(&mix);
    for (int i = 0; i < TILE * TICK; i++) {
        const int n = i % TICK;
        const bool used = (mix.active >> i / TICK & 1) && n >= mix.from && n < mix.to;
        got[i / TICK][n] = used ? 0 : GUARD;
        expected[i / TICK][n] = used ? expected[i / TICK][n] : GUARD;
    }
    mix.sums = got;
    kernel->mix(&mix);

    /* The cubic reaches 2 and a gain 1, and each is rounded a few times. */
    bool agrees = true;
    for (int i = 0; i < TILE * TICK; i++) {
        agrees = agrees && fabsf(got[i / TICK][i % TICK] - expected[i / TICK][i % TICK]) < 2e-6F;
    }

    /* Cut in two, the stretch must come out the same to the last bit. */
    fill(expected, 0);
    fill(got, 0);
    const int cut = LANES * (1 + round % (TICK / LANES - 1));
    Mix parts[] = {mix_of(&pairs, mix.active, 0, TICK, expected),
                   mix_of(&pairs, mix.active, 0, cut, got),
                   mix_of(&pairs, mix.active, cut, TICK, got)};
    for (int i = 0; i < 3; i++) {
        parts[i].coarse = mix.coarse;
        kernel->mix(&parts[i]);
    }
    for (int i = 0; i < TILE * TICK; i++) {
        agrees = agrees && got[i / TICK][i % TICK] == expected[i / TICK][i % TICK];
    }
    return agrees;
}

static bool agrees_with_scalar(const Kernel *kernel)
{
    state = SEED;
    for (int i = 0; i < PLANES * STRIDE; i++) {
        planes[i] = random_sample();
    }
    bool agrees = true;
    for (int round = 0; round < ROUNDS && agrees; round++) {
        agrees = agrees_once(kernel, round);
    }
    return agrees;
}

static bool report(const char *name, bool passed)
{
    printf("%s: %s\n", name, passed ? "ok" : "FAILED");
    return passed;
}

int main(void)
{
    printf("seed %u\n", SEED);
    bool passed = report("known answers", scalar_gives_known_answers());
    for (int i = 0; i < kernel_count; i++) {
#ifdef EMULATED_KERNEL
        const bool runs = kernels[i].runs_here() || strcmp(kernels[i].name, EMULATED_KERNEL) == 0;
#else
        const bool runs = kernels[i].runs_here();
#endif
        if (runs) {
            passed = report(kernels[i].name, agrees_with_scalar(&kernels[i])) && passed;
        }
    }
    return !passed;
}
