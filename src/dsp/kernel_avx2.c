/* Eight frames nearly always share one whole-frame delay, and are then four plain loads. */
#include "dsp/kernel.h"

#if defined(__x86_64__)
#include <immintrin.h>

enum { WIDTH = 8 };

/* Beyond this step, eight frames may span more than two whole-frame delays. */
static const int32_t FASTEST = (1 << PHASE_BITS) / WIDTH;

#define EIGHT(n) (n), (n) + 1, (n) + 2, (n) + 3, (n) + 4, (n) + 5, (n) + 6, (n) + 7
#define THIRTY_TWO(n) EIGHT(n), EIGHT((n) + 8), EIGHT((n) + 16), EIGHT((n) + 24)
static _Alignas(32) const
    float FRAMES[TICK] = {THIRTY_TWO(0), THIRTY_TWO(32), THIRTY_TWO(64), THIRTY_TWO(96)};

INLINE __m256 cubic(const float *at, size_t stride, __m256 f)
{
    __m256 sample = _mm256_loadu_ps(at + (PLANES - 1) * stride);
    for (int k = PLANES - 2; k >= 0; k--) {
        sample = _mm256_fmadd_ps(sample, f, _mm256_loadu_ps(at + k * stride));
    }
    return sample;
}

INLINE void mix_pair(const Mix *mix, int pair, int from, int to)
{
    const Pairs *pairs = mix->pairs;
    const float *planes = mix->planes + pairs->start[pair];
    const int32_t step = pairs->step[pair];
    const __m256 gain = _mm256_set1_ps(pairs->gain[pair]);
    const __m256 slope = _mm256_set1_ps(pairs->slope[pair]);
    const __m256 mantissa = _mm256_castsi256_ps(_mm256_set1_epi32((1 << PHASE_BITS) - 1));
    const __m256i advance = _mm256_set1_epi32(WIDTH * step);
    int32_t phase = pairs->phase[pair] + from * step;
    __m256i u = _mm256_add_epi32(
        _mm256_set1_epi32(phase),
        _mm256_mullo_epi32(_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), _mm256_set1_epi32(step)));
    float *sum = mix->sums[pair];

    int whole = phase >> PHASE_BITS;
    const float *at = planes + whole;
#pragma GCC unroll 16
    for (int n = from; n < to; n += WIDTH) {
        const __m256 f =
            _mm256_or_ps(_mm256_and_ps(_mm256_castsi256_ps(u), mantissa), _mm256_set1_ps(1));
        __m256 sample = cubic(at + n, mix->stride, f);
        phase += WIDTH * step;
        if (__builtin_expect(phase >> PHASE_BITS != whole, 0)) {
            const __m256i stayed =
                _mm256_cmpeq_epi32(_mm256_srli_epi32(u, PHASE_BITS), _mm256_set1_epi32(whole));
            whole = phase >> PHASE_BITS;
            at = planes + whole;
            sample = _mm256_blendv_ps(cubic(at + n, mix->stride, f), sample,
                                      _mm256_castsi256_ps(stayed));
        }
        const __m256 ramp = _mm256_fmadd_ps(_mm256_load_ps(FRAMES + n), slope, gain);
        _mm256_store_ps(sum + n, _mm256_fmadd_ps(sample, ramp, _mm256_load_ps(sum + n)));
        u = _mm256_add_epi32(u, advance);
    }
}

INLINE void mix_pairs(const Mix *shared, int from, int to)
{
    const Mix mix = *shared; /* a copy that the stores cannot alias */
    for (uint32_t left = mix.active; left; left &= left - 1) {
        const int pair = __builtin_ctz(left);
        if (__builtin_expect(abs(mix.pairs->step[pair]) > FASTEST, 0)) {
            mix_frames(shared, pair, from, to);
        } else {
            mix_pair(&mix, pair, from, to);
        }
    }
}

void mix_avx2(const Mix *mix)
{
    /* With constant bounds the loop unrolls. */
    if (mix->to - mix->from == TICK) {
        mix_pairs(mix, 0, TICK);
    } else if (mix->from == 0 && mix->to == TICK / 2) {
        mix_pairs(mix, 0, TICK / 2);
    } else if (mix->from == TICK / 2 && mix->to == TICK) {
        mix_pairs(mix, TICK / 2, TICK);
    } else {
        mix_pairs(mix, mix->from, mix->to);
    }
}
#endif
