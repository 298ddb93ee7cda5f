/* The kernel for ARM, with four frames to a vector. */
#include "dsp/kernel.h"

#if defined(__aarch64__)
#include <arm_neon.h>

enum { WIDTH = 4 };

INLINE void mix_frames_at(const Mix *mix, int pair, int n, int32_t whole)
{
    static const int32_t lanes[WIDTH] = {0, 1, 2, 3};
    const Pairs *pairs = mix->pairs;
    const int32x4_t frame = vaddq_s32(vld1q_s32(lanes), vdupq_n_s32(n));
    const int32x4_t before =
        vdupq_n_s32(pairs->phase[pair] - (2 * whole + 1) * (1 << (PHASE_BITS - 1)));
    const float32x4_t t =
        vcvtq_n_f32_s32(vmlaq_n_s32(before, frame, pairs->step[pair]), PHASE_BITS);
    const float *at = mix->planes + pairs->start[pair] + n + whole;
    const int last = plane_count(mix->coarse) - 1;
    float32x4_t sample = vld1q_f32(at + last * mix->stride);
    for (int k = last - 1; k >= 0; k--) {
        sample = vfmaq_f32(vld1q_f32(at + k * mix->stride), sample, t);
    }
    const float32x4_t gain =
        vfmaq_n_f32(vdupq_n_f32(pairs->gain[pair]), vcvtq_f32_s32(frame), pairs->slope[pair]);
    float *sum = mix->sums[pair] + n;
    vst1q_f32(sum, vfmaq_f32(vld1q_f32(sum), sample, gain));
}

static void mix_fast_pair(const Mix *mix, int pair)
{
    const int32_t phase = mix->pairs->phase[pair];
    const int32_t step = mix->pairs->step[pair];
    for (int n = mix->from; n < mix->to; n += WIDTH) {
        const int32_t whole = (phase + n * step) >> PHASE_BITS;
        if (whole == (phase + (n + WIDTH - 1) * step) >> PHASE_BITS) {
            mix_frames_at(mix, pair, n, whole);
        } else {
            mix_frames(mix, pair, n, n + WIDTH);
        }
    }
}

void mix_neon(const Mix *shared)
{
    /* Copies that the stores cannot alias. */
    const Pairs pairs = *shared->pairs;
    Mix mix = *shared;
    mix.pairs = &pairs;
    for (uint32_t left = mix.active; left; left &= left - 1) {
        const int pair = __builtin_ctz(left);
        mix_fetch_next(&mix);
        const int group = pair_group(&pairs, pair);
        if (group == 1) {
            mix_fast_pair(shared, pair);
            continue;
        }
        for (int n = mix.from; n < mix.to; n += OCTET) {
            const int middle = (n & -group) + group / 2;
            const int32_t whole = (pairs.phase[pair] + middle * pairs.step[pair]) >> PHASE_BITS;
            mix_frames_at(&mix, pair, n, whole);
            mix_frames_at(&mix, pair, n + WIDTH, whole);
        }
    }
}
#endif
