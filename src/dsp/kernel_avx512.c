/* A load that straddles two cache lines costs double. So each plane is read in aligned vectors,
 * and a permute picks every lane's own sample out of two of them. A steady pair has its cubics
 * worked out first, which leaves one permute in place of four. */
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

INLINE __m512i lane_numbers(void)
{
    return _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
}

INLINE __m512 gains_from(const Pairs *pairs, int pair, int frame)
{
    const __m512i frames = _mm512_add_epi32(lane_numbers(), _mm512_set1_epi32(frame));
    return _mm512_fmadd_ps(_mm512_cvtepi32_ps(frames), _mm512_set1_ps(pairs->slope[pair]),
                           _mm512_set1_ps(pairs->gain[pair]));
}

INLINE __m512 cubic(const Planes *planes, int index, __m512 t)
{
    __m512 sample = _mm512_load_ps(planes->at[2] + index);
    if (!planes->coarse) {
        sample = _mm512_fmadd_ps(_mm512_load_ps(planes->at[3] + index), t, sample);
    }
    sample = _mm512_fmadd_ps(sample, t, _mm512_load_ps(planes->at[1] + index));
    return _mm512_fmadd_ps(sample, t, _mm512_load_ps(planes->at[0] + index));
}

/* What the pairs' loops start from. Worked out for all pairs at once, it costs little, and no loop
 * has to wait for it. */
typedef struct {
    _Alignas(64) int32_t skip[TILE]; /* from the first frame that is loaded to `start` */
    int32_t u[TILE], advance[TILE];  /* of a pair that is not steady, with `skip` as a whole part */
    float t[TILE], t_step[TILE];     /* of a steady pair, from the first frame that is loaded */
    float rate[TILE], gain_step[TILE];
    uint32_t steady; /* a bit for each pair whose `whole` is 0 all through the tick */
    uint32_t slow;   /* for each whose groups are whole vectors */
    uint32_t far;    /* for each that reaches beyond two vectors */
} Starts;

INLINE void find_starts(const Pairs *pairs, int from, Starts *starts)
{
    const float unit = 1.0F / (1 << PHASE_BITS);
    uint32_t steady = 0;
    uint32_t slow = 0;
    uint32_t far = 0;
    INDEPENDENT
    for (int i = 0; i < TILE; i++) {
        const int32_t phase = pairs->phase[i];
        const int32_t step = pairs->step[i];
        const int32_t reach = (phase + (step > 0 ? step : 0) * (TICK - 1)) >> PHASE_BITS;
        const int32_t misalignment = pairs->start[i] & (LANES - 1);
        const int32_t skip = misalignment + reach <= LANES ? misalignment : 0;
        starts->skip[i] = skip;
        starts->u[i] = phase + from * step + (skip << PHASE_BITS);
        starts->advance[i] = LANES * step;
        starts->t[i] = (float)(phase + (from - skip) * step - (1 << (PHASE_BITS - 1))) * unit;
        starts->rate[i] = (float)step * unit;
        starts->t_step[i] = starts->rate[i] * LANES;
        starts->gain_step[i] = pairs->slope[i] * LANES;
        steady |= -(uint32_t)(reach == 0) & 1U << i;
        slow |= -(uint32_t)(abs(step) <= SLOW_STEP) & 1U << i;
        far |= -(uint32_t)(reach > LANES) & 1U << i;
    }
    starts->steady = steady;
    starts->slow = slow;
    starts->far = far;
}

/* Every t is a whole number of the phase's units, so its sums are exact. */
INLINE void mix_steady_pair(const Mix *mix, const Starts *starts, int pair, int from, int to)
{
    const Pairs *pairs = mix->pairs;
    const Planes planes = planes_from(mix, pairs->start[pair] & -LANES);
    const __m512i index = _mm512_add_epi32(lane_numbers(), _mm512_set1_epi32(starts->skip[pair]));
    const __m512 t_step = _mm512_set1_ps(starts->t_step[pair]);
    __m512 t = _mm512_fmadd_ps(_mm512_cvtepi32_ps(lane_numbers()),
                               _mm512_set1_ps(starts->rate[pair]), _mm512_set1_ps(starts->t[pair]));
    const __m512 gain_step = _mm512_set1_ps(starts->gain_step[pair]);
    __m512 gain = gains_from(pairs, pair, from);
    float *sum = mix->sums[pair];
    __asm__("" : "+r"(sum));

    __m512 low = cubic(&planes, from, t);
#pragma GCC unroll 8
    for (int n = from; n < to; n += LANES) {
        t = _mm512_add_ps(t, t_step);
        const __m512 high = cubic(&planes, n + LANES, t);
        const __m512 sample = _mm512_permutex2var_ps(low, index, high);
        _mm512_store_ps(sum + n, _mm512_fmadd_ps(sample, gain, _mm512_load_ps(sum + n)));
        low = high;
        gain = _mm512_add_ps(gain, gain_step);
    }
}

/* The pair's samples lie `skip` to LANES further on than `start - skip`, throughout the tick. */
INLINE void mix_pair(const Mix *mix, const Starts *starts, int pair, int group, int from, int to)
{
    const Pairs *pairs = mix->pairs;
    const Planes planes = planes_from(mix, pairs->start[pair] - starts->skip[pair]);
    const __m512i lanes = lane_numbers();
    const __m512i middles = _mm512_add_epi32(_mm512_and_si512(lanes, _mm512_set1_epi32(-group)),
                                             _mm512_set1_epi32(group / 2));
    const __m512 from_middle = _mm512_cvtepi32_ps(_mm512_sub_epi32(lanes, middles));

    /* The whole part of u holds each lane's place in the two vectors. */
    const __m512i advance = _mm512_set1_epi32(starts->advance[pair]);
    __m512i u = _mm512_add_epi32(
        _mm512_add_epi32(_mm512_set1_epi32(starts->u[pair]), _mm512_slli_epi32(lanes, PHASE_BITS)),
        _mm512_mullo_epi32(middles, _mm512_set1_epi32(pairs->step[pair])));
    const __m512 spread =
        _mm512_fmadd_ps(from_middle, _mm512_set1_ps(starts->rate[pair]), _mm512_set1_ps(-1.5F));
    const __m512 gain_step = _mm512_set1_ps(starts->gain_step[pair]);
    __m512 gain = gains_from(pairs, pair, from);
    float *sum = mix->sums[pair];
    __asm__("" : "+r"(sum));

    const int last = plane_count(mix->coarse) - 1;
    __m512 low[PLANES];
    for (int k = 0; k < PLANES; k++) {
        low[k] = k > last ? _mm512_setzero_ps() : _mm512_loadu_ps(planes.at[k] + from);
    }
#pragma GCC unroll 8
    for (int n = from; n < to; n += LANES) {
        const __m512i index = _mm512_srli_epi32(u, PHASE_BITS);
        const __m512 t = _mm512_add_ps(fraction(u), spread);
        __m512 sample = _mm512_setzero_ps();
        for (int k = PLANES - 1; k >= 0; k--) {
            if (k > last) {
                continue;
            }
            const __m512 high = _mm512_loadu_ps(planes.at[k] + n + LANES);
            const __m512 term = _mm512_permutex2var_ps(low[k], index, high);
            sample = k == last ? term : _mm512_fmadd_ps(sample, t, term);
            low[k] = high;
        }

        _mm512_store_ps(sum + n, _mm512_fmadd_ps(sample, gain, _mm512_load_ps(sum + n)));
        u = _mm512_add_epi32(u, advance);
        gain = _mm512_add_ps(gain, gain_step);
    }
}

INLINE void mix_pairs(const Mix *shared, bool coarse, int from, int to)
{
    Mix mix = *shared; /* a copy that the stores cannot alias */
    mix.coarse = coarse;
    Starts starts;
    find_starts(mix.pairs, from, &starts);
    for (uint32_t left = mix.active & starts.steady; left; left &= left - 1) {
        mix_fetch_next(&mix);
        mix_steady_pair(&mix, &starts, __builtin_ctz(left), from, to);
    }
    for (uint32_t left = mix.active & ~starts.steady & ~starts.far; left; left &= left - 1) {
        const int pair = __builtin_ctz(left);
        mix_fetch_next(&mix);
        if (__builtin_expect(starts.slow >> pair & 1, 1)) {
            mix_pair(&mix, &starts, pair, LANES, from, to);
        } else {
            mix_pair(&mix, &starts, pair, pair_group(mix.pairs, pair), from, to);
        }
    }
    if (__builtin_expect((mix.active & starts.far) != 0, 0)) {
        Mix rest = *shared;
        rest.active &= starts.far;
        mix_avx2(&rest);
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

void mix_avx512(const Mix *mix)
{
    if (mix->coarse) {
        mix_stretch(mix, true);
    } else {
        mix_stretch(mix, false);
    }
}
#endif
