/* A load that straddles two cache lines costs double. So each plane is read in aligned vectors,
 * and a permute picks every lane's own sample out of two of them. */
#include "dsp/kernel.h"

#if defined(__x86_64__)
#include <immintrin.h>

/* From 1 to 2. */
INLINE __m512 fraction(__m512i u)
{
    const __m512i mantissa = _mm512_set1_epi32((1 << PHASE_BITS) - 1);
    const __m512i one = _mm512_castps_si512(_mm512_set1_ps(1));
    return _mm512_castsi512_ps(_mm512_ternarylogic_epi32(u, mantissa, one, 0xea)); /* (a & b) | c */
}

/* The pair's samples lie `skip` to LANES further on than `planes`, throughout the tick. */
INLINE void mix_pair(const Mix *mix, int pair, const float *planes, int skip, int from, int to)
{
    const Pairs *pairs = mix->pairs;
    const size_t stride = mix->stride;
    const int32_t step = pairs->step[pair];
    const bool slow = pair_is_slow(pairs, pair);
    const __m512i lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    const __m512i middles =
        _mm512_setr_epi32(4, 4, 4, 4, 4, 4, 4, 4, 12, 12, 12, 12, 12, 12, 12, 12);
    const __m512 from_middle =
        _mm512_setr_ps(-4, -3, -2, -1, 0, 1, 2, 3, -4, -3, -2, -1, 0, 1, 2, 3);
    const __m512 frames = _mm512_setr_ps(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);

    /* The whole part of u holds each lane's place in the two vectors. */
    const __m512i advance = _mm512_set1_epi32(LANES * step);
    __m512i u = _mm512_add_epi32(
        _mm512_add_epi32(_mm512_set1_epi32(pairs->phase[pair] + from * step + (skip << PHASE_BITS)),
                         _mm512_slli_epi32(lanes, PHASE_BITS)),
        _mm512_mullo_epi32(slow ? middles : lanes, _mm512_set1_epi32(step)));
    const __m512 spread =
        _mm512_fmadd_ps(from_middle, _mm512_set1_ps(slow ? (float)step / (1 << PHASE_BITS) : 0),
                        _mm512_set1_ps(-1.5F));
    const __m512 gain_step = _mm512_set1_ps(pairs->slope[pair] * LANES);
    __m512 gain =
        _mm512_fmadd_ps(_mm512_add_ps(frames, _mm512_set1_ps((float)from)),
                        _mm512_set1_ps(pairs->slope[pair]), _mm512_set1_ps(pairs->gain[pair]));
    float *sum = mix->sums[pair];

    __m512 low[PLANES];
    for (int k = 0; k < PLANES; k++) {
        low[k] = _mm512_loadu_ps(planes + k * stride + from);
    }
#pragma GCC unroll 8
    for (int n = from; n < to; n += LANES) {
        const __m512i index = _mm512_srli_epi32(u, PHASE_BITS);
        const __m512 t = _mm512_add_ps(fraction(u), spread);
        __m512 sample = _mm512_setzero_ps();
        for (int k = PLANES - 1; k >= 0; k--) {
            const __m512 high = _mm512_loadu_ps(planes + k * stride + n + LANES);
            const __m512 term = _mm512_permutex2var_ps(low[k], index, high);
            sample = k == PLANES - 1 ? term : _mm512_fmadd_ps(sample, t, term);
            low[k] = high;
        }

        _mm512_store_ps(sum + n, _mm512_fmadd_ps(sample, gain, _mm512_load_ps(sum + n)));
        u = _mm512_add_epi32(u, advance);
        gain = _mm512_add_ps(gain, gain_step);
    }
}

INLINE void mix_pairs(const Mix *shared, int from, int to)
{
    Mix mix = *shared; /* a copy that the stores cannot alias */
    const Pairs *pairs = mix.pairs;
    for (uint32_t left = mix.active; left; left &= left - 1) {
        const int pair = __builtin_ctz(left);
        mix_fetch_next(&mix);
        const int32_t rise = pairs->step[pair] > 0 ? pairs->step[pair] * (TICK - 1) : 0;
        const int reach = (pairs->phase[pair] + rise) >> PHASE_BITS;
        if (__builtin_expect(reach > LANES, 0)) {
            Mix alone = mix;
            alone.active = 1U << pair;
            mix_avx2(&alone);
            continue;
        }
        const int misalignment = pairs->start[pair] & (LANES - 1);
        const int skip = misalignment + reach <= LANES ? misalignment : 0;
        mix_pair(&mix, pair, mix.planes + pairs->start[pair] - skip, skip, from, to);
    }
}

void mix_avx512(const Mix *mix)
{
    /* With constant bounds the loop unrolls. */
    if (mix->to - mix->from == TICK) {
        mix_pairs(mix, 0, TICK);
    } else if (mix->to - mix->from == TICK / 2) {
        mix_pairs(mix, mix->from, mix->from + TICK / 2);
    } else {
        mix_pairs(mix, mix->from, mix->to);
    }
}
#endif
