/* The kernel for AVX2, with eight frames to a vector. Its unaligned loads set its pace. */
#include "dsp/kernel.h"

#if defined(__x86_64__)
#include <immintrin.h>

INLINE __m256 lane_numbers(void)
{
    return _mm256_setr_ps(0, 1, 2, 3, 4, 5, 6, 7);
}

/* From 1 to 2. */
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

INLINE void add_vector(float *sum, const Planes *planes, int64_t index, __m256 t, __m256 gain)
{
    __m256 sample = _mm256_loadu_ps(planes->at[2] + index);
    if (!planes->coarse) {
        sample = _mm256_fmadd_ps(_mm256_loadu_ps(planes->at[3] + index), t, sample);
    }
    sample = _mm256_fmadd_ps(sample, t, _mm256_loadu_ps(planes->at[1] + index));
    sample = _mm256_fmadd_ps(sample, t, _mm256_loadu_ps(planes->at[0] + index));
    _mm256_store_ps(sum, _mm256_fmadd_ps(sample, gain, _mm256_load_ps(sum)));
}

/* With these bits, a phase of up to four frames is the start of a float. Setting the two bits of
 * its whole part then gives 1 plus its fraction. */
enum { FLOAT_BITS = 0x3e000000, WHOLE_BITS = 3 << PHASE_BITS };

INLINE void mix_slow_pair(const Mix *mix, int pair, int group, int from, int to)
{
    const Pairs *pairs = mix->pairs;
    const Planes planes = planes_from(mix, pairs->start[pair]);
    const int64_t step = pairs->step[pair];
    int64_t middle = pairs->phase[pair] + (from + group / 2) * step;
    const __m256i steps = _mm256_set1_epi32(pairs->step[pair]);
    const __m256i advance = _mm256_slli_epi32(steps, __builtin_ctz(group));
    __m256i u = _mm256_set1_epi32((int32_t)middle + FLOAT_BITS);
    __m256 spread[LANES / OCTET];
    for (int i = 0; i < group / OCTET; i++) {
        const __m256 frames = lane_numbers() + (float)(OCTET * i) - (float)group / 2;
        spread[i] = _mm256_fmadd_ps(_mm256_cvtepi32_ps(steps), frames / (1 << PHASE_BITS),
                                    _mm256_set1_ps(-1.5F));
    }
    const __m256 gain_step = _mm256_set1_ps(pairs->slope[pair]) * OCTET;
    __m256 gain = gains_from(pairs, pair, from);
    float *sum = mix->sums[pair];
    __asm__("" : "+r"(sum));

#pragma GCC unroll 16
    for (int n = from; n < to; n += group) {
        int64_t whole = middle >> PHASE_BITS;
        __asm__("" : "+r"(whole), "+r"(middle)); /* one index for all loads, and a running sum */
        const __m256 t = _mm256_castsi256_ps(_mm256_or_si256(u, _mm256_set1_epi32(WHOLE_BITS)));
        for (int i = 0; i < group / OCTET; i++) {
            add_vector(sum + n + OCTET * i, &planes, whole + n + OCTET * i, t + spread[i], gain);
            gain += gain_step;
        }
        middle += group * step;
        u = _mm256_add_epi32(u, advance);
    }
}

/* Up to a frame in each vector, its lanes have one of two delays. Beyond that they are gathered. */
INLINE void mix_fast_frames(const Mix *mix, int pair, bool coarse, bool gather)
{
    const Pairs *pairs = mix->pairs;
    const Planes planes = planes_from(mix, pairs->start[pair]);
    const int to = mix->to;
    const int64_t step = pairs->step[pair];
    int64_t phase = pairs->phase[pair] + mix->from * step;
    const __m256i lanes = _mm256_cvtps_epi32(lane_numbers());
    const __m256i steps = _mm256_set1_epi32(pairs->step[pair]);
    const __m256i advance = _mm256_slli_epi32(steps, __builtin_ctz(OCTET));
    __m256i u =
        _mm256_add_epi32(_mm256_set1_epi32((int32_t)phase), _mm256_mullo_epi32(lanes, steps));
    const __m256 gain_step = _mm256_set1_ps(pairs->slope[pair]) * OCTET;
    __m256 gain = gains_from(pairs, pair, mix->from);
    float *sum = mix->sums[pair];

    for (int n = mix->from; n < to; n += OCTET) {
        const int64_t first = n + (phase >> PHASE_BITS);
        const int64_t last = n + ((phase + (OCTET - 1) * step) >> PHASE_BITS);
        const __m256i whole = _mm256_srli_epi32(u, PHASE_BITS);
        const __m256 early = _mm256_castsi256_ps(
            _mm256_cmpeq_epi32(whole, _mm256_broadcastd_epi32(_mm256_castsi256_si128(whole))));
        const __m256 t = fraction(u) - 1.5F;
        __m256 sample = _mm256_setzero_ps();
#pragma GCC unroll 4
        for (int k = plane_count(coarse) - 1; k >= 0; k--) {
            const float *plane = planes.at[k];
            const __m256 term =
                gather ? _mm256_i32gather_ps(plane + n, _mm256_add_epi32(lanes, whole), 4)
                       : _mm256_blendv_ps(_mm256_loadu_ps(plane + last),
                                          _mm256_loadu_ps(plane + first), early);
            sample = k == plane_count(coarse) - 1 ? term : _mm256_fmadd_ps(sample, t, term);
        }
        _mm256_store_ps(sum + n, _mm256_fmadd_ps(sample, gain, _mm256_load_ps(sum + n)));
        phase += OCTET * step;
        u = _mm256_add_epi32(u, advance);
        gain += gain_step;
    }
}

static void mix_fast_pair(const Mix *mix, int pair)
{
    if (abs(mix->pairs->step[pair]) > (1 << PHASE_BITS) / OCTET) {
        mix_fast_frames(mix, pair, mix->coarse, true);
    } else if (mix->coarse) {
        mix_fast_frames(mix, pair, true, false);
    } else {
        mix_fast_frames(mix, pair, false, false);
    }
}

INLINE void mix_pairs(const Mix *shared, bool coarse, int from, int to)
{
    Mix mix = *shared; /* a copy that the stores cannot alias */
    mix.coarse = coarse;
    for (uint32_t left = mix.active; left; left &= left - 1) {
        const int pair = __builtin_ctz(left);
        const int group = pair_group(mix.pairs, pair);
        mix_fetch_next(&mix);
        if (__builtin_expect(group == LANES, 1)) {
            mix_slow_pair(&mix, pair, LANES, from, to);
        } else if (group == OCTET) {
            mix_slow_pair(&mix, pair, OCTET, from, to);
        } else {
            mix_fast_pair(shared, pair);
        }
    }
}

/* With constant bounds and a constant number of planes, the loops unroll. */
INLINE void mix_stretch(const Mix *mix, bool coarse)
{
    if (mix->to - mix->from == TICK) {
        mix_pairs(mix, coarse, 0, TICK);
    } else if (mix->from == 0 && mix->to == TICK / 2) {
        mix_pairs(mix, coarse, 0, TICK / 2);
    } else if (mix->from == TICK / 2 && mix->to == TICK) {
        mix_pairs(mix, coarse, TICK / 2, TICK);
    } else {
        mix_pairs(mix, coarse, mix->from, mix->to);
    }
}

void mix_avx2(const Mix *mix)
{
    if (mix->coarse) {
        mix_stretch(mix, true);
    } else {
        mix_stretch(mix, false);
    }
}
#endif
