/* Eight frames nearly always share one whole-frame delay, and are then four plain loads. */
#include "dsp/kernel.h"

#if defined(__x86_64__)
#include <immintrin.h>

enum { WIDTH = 8 };

INLINE void mix_pair(const Mix *mix, int pair)
{
    const Pairs *pairs = mix->pairs;
    const float *planes = mix->planes + pairs->start[pair];
    const int32_t phase = pairs->phase[pair];
    const int32_t step = pairs->step[pair];
    const __m256 gain = _mm256_set1_ps(pairs->gain[pair]);
    const __m256 slope = _mm256_set1_ps(pairs->slope[pair]);
    const __m256 mantissa = _mm256_castsi256_ps(_mm256_set1_epi32((1 << PHASE_BITS) - 1));
    const __m256i lanes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    const __m256i first_frames = _mm256_add_epi32(lanes, _mm256_set1_epi32(mix->from));
    __m256i u = _mm256_add_epi32(_mm256_set1_epi32(phase),
                                 _mm256_mullo_epi32(first_frames, _mm256_set1_epi32(step)));
    __m256 frame = _mm256_cvtepi32_ps(first_frames);
    float *sum = mix->sums[pair];

    for (int n = mix->from; n < mix->to; n += WIDTH) {
        const int whole = (phase + n * step) >> PHASE_BITS;
        __m256 terms[PLANES];
        if (__builtin_expect(whole == (phase + (n + WIDTH - 1) * step) >> PHASE_BITS, 1)) {
            for (int k = 0; k < PLANES; k++) {
                terms[k] = _mm256_loadu_ps(planes + k * mix->stride + n + whole);
            }
        } else {
            const __m256i index = _mm256_add_epi32(lanes, _mm256_srli_epi32(u, PHASE_BITS));
            for (int k = 0; k < PLANES; k++) {
                terms[k] = _mm256_i32gather_ps(planes + k * mix->stride + n, index, 4);
            }
        }
        const __m256 f =
            _mm256_or_ps(_mm256_and_ps(_mm256_castsi256_ps(u), mantissa), _mm256_set1_ps(1));
        __m256 sample = terms[PLANES - 1];
        for (int k = PLANES - 2; k >= 0; k--) {
            sample = _mm256_fmadd_ps(sample, f, terms[k]);
        }
        const __m256 ramp = _mm256_fmadd_ps(frame, slope, gain);
        _mm256_store_ps(sum + n, _mm256_fmadd_ps(sample, ramp, _mm256_load_ps(sum + n)));
        u = _mm256_add_epi32(u, _mm256_set1_epi32(WIDTH * step));
        frame = _mm256_add_ps(frame, _mm256_set1_ps(WIDTH));
    }
}

void mix_avx2(const Mix *mix)
{
    const Mix own = *mix; /* a copy that the stores cannot alias */
    for (uint32_t left = own.active; left; left &= left - 1) {
        mix_pair(&own, __builtin_ctz(left));
    }
}
#endif
