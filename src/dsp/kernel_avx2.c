/* One vector is one group. */
#include "dsp/kernel.h"

#if defined(__x86_64__)
#include <immintrin.h>

INLINE __m256 lane_numbers(void)
{
    return _mm256_setr_ps(0, 1, 2, 3, 4, 5, 6, 7);
}

INLINE __m256 fraction(__m256i u)
{
    const __m256i mantissa = _mm256_and_si256(u, _mm256_set1_epi32((1 << PHASE_BITS) - 1));
    return _mm256_or_ps(_mm256_castsi256_ps(mantissa), _mm256_set1_ps(1));
}

INLINE __m256 gains_from(const Pairs *pairs, int pair, int frame)
{
    return _mm256_fmadd_ps(lane_numbers() + (float)frame, _mm256_set1_ps(pairs->slope[pair]),
                           _mm256_set1_ps(pairs->gain[pair]));
}

INLINE void mix_slow_pair(const Mix *mix, int pair, int from, int to)
{
    const Pairs *pairs = mix->pairs;
    const int32_t step = pairs->step[pair];
    const float *planes[PLANES];
    for (int k = 0; k < PLANES; k++) {
        planes[k] = mix->planes + k * mix->stride + pairs->start[pair];
        __asm__("" : "+r"(planes[k])); /* four bases and one index, not a sum for every load */
    }
    int64_t middle = pairs->phase[pair] + (from + GROUP / 2) * step;
    __m256i u = _mm256_set1_epi32((int32_t)middle);
    const __m256i advance = _mm256_set1_epi32(GROUP * step);
    const __m256 spread = (lane_numbers() - GROUP / 2.0F) * (1.0F / (1 << PHASE_BITS)) *
                          _mm256_cvtepi32_ps(_mm256_set1_epi32(step));
    const __m256 gain_step = _mm256_set1_ps(pairs->slope[pair]) * GROUP;
    __m256 gain = gains_from(pairs, pair, from);
    float *sum = mix->sums[pair];

#pragma GCC unroll 16
    for (int n = from; n < to; n += GROUP) {
        const int64_t whole = middle >> PHASE_BITS;
        const __m256 f = fraction(u) + spread;
        __m256 sample = _mm256_loadu_ps(planes[PLANES - 1] + whole + n);
        for (int k = PLANES - 2; k >= 0; k--) {
            sample = _mm256_fmadd_ps(sample, f, _mm256_loadu_ps(planes[k] + whole + n));
        }
        _mm256_store_ps(sum + n, _mm256_fmadd_ps(sample, gain, _mm256_load_ps(sum + n)));
        middle += GROUP * step;
        u = _mm256_add_epi32(u, advance);
        gain += gain_step;
    }
}

/* Up to a frame in each group, its lanes have one of two delays. Beyond that they are gathered. */
static void mix_fast_pair(const Mix *mix, int pair)
{
    const Pairs *pairs = mix->pairs;
    const int32_t step = pairs->step[pair];
    const __m256i lanes = _mm256_cvtps_epi32(lane_numbers());
    const __m256i spread = _mm256_mullo_epi32(lanes, _mm256_set1_epi32(step));
    const bool gather = abs(step) > (1 << PHASE_BITS) / GROUP;
    for (int n = mix->from; n < mix->to; n += GROUP) {
        const int32_t phase = pairs->phase[pair] + n * step;
        const int first = phase >> PHASE_BITS;
        const int last = (phase + (GROUP - 1) * step) >> PHASE_BITS;
        const __m256i u = _mm256_add_epi32(_mm256_set1_epi32(phase), spread);
        const __m256i whole = _mm256_srli_epi32(u, PHASE_BITS);
        const __m256 early =
            _mm256_castsi256_ps(_mm256_cmpeq_epi32(whole, _mm256_set1_epi32(first)));
        __m256 sample = _mm256_setzero_ps();
        for (int k = PLANES - 1; k >= 0; k--) {
            const float *plane = mix->planes + k * mix->stride + pairs->start[pair] + n;
            const __m256 term = gather
                                    ? _mm256_i32gather_ps(plane, _mm256_add_epi32(lanes, whole), 4)
                                    : _mm256_blendv_ps(_mm256_loadu_ps(plane + last),
                                                       _mm256_loadu_ps(plane + first), early);
            sample = _mm256_fmadd_ps(sample, fraction(u), term);
        }
        float *sum = mix->sums[pair] + n;
        _mm256_store_ps(sum,
                        _mm256_fmadd_ps(sample, gains_from(pairs, pair, n), _mm256_load_ps(sum)));
    }
}

INLINE void mix_pairs(const Mix *shared, int from, int to)
{
    const Mix mix = *shared; /* a copy that the stores cannot alias */
    for (uint32_t left = mix.active; left; left &= left - 1) {
        const int pair = __builtin_ctz(left);
        if (__builtin_expect(pair_is_slow(mix.pairs, pair), 1)) {
            mix_slow_pair(&mix, pair, from, to);
        } else {
            mix_fast_pair(shared, pair);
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
