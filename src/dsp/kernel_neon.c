/* Four frames nearly always share one whole-frame delay, and are then four plain loads. */
#include "dsp/kernel.h"

#if defined(__aarch64__)
#include <arm_neon.h>

enum { WIDTH = 4 };

INLINE void mix_pair(const Mix *mix, int pair)
{
    static const int32_t lanes[WIDTH] = {0, 1, 2, 3};
    const Pairs *pairs = mix->pairs;
    const int32_t phase = pairs->phase[pair];
    const int32_t step = pairs->step[pair];
    const float32x4_t gain = vdupq_n_f32(pairs->gain[pair]);
    const float slope = pairs->slope[pair];
    const uint32x4_t mantissa = vdupq_n_u32((1 << PHASE_BITS) - 1);
    const float *planes = mix->planes + pairs->start[pair];
    float *sum = mix->sums[pair];

    for (int n = mix->from; n < mix->to; n += WIDTH) {
        const int whole = (phase + n * step) >> PHASE_BITS;
        if (__builtin_expect(whole != (phase + (n + WIDTH - 1) * step) >> PHASE_BITS, 0)) {
            mix_frames(mix, pair, n, n + WIDTH);
            continue;
        }
        const int32x4_t frame = vaddq_s32(vld1q_s32(lanes), vdupq_n_s32(n));
        const int32x4_t u = vmlaq_n_s32(vdupq_n_s32(phase), frame, step);
        const float32x4_t f = vbslq_f32(mantissa, vreinterpretq_f32_s32(u), vdupq_n_f32(1));
        float32x4_t sample = vld1q_f32(planes + (PLANES - 1) * mix->stride + n + whole);
        for (int k = PLANES - 2; k >= 0; k--) {
            sample = vfmaq_f32(vld1q_f32(planes + k * mix->stride + n + whole), sample, f);
        }
        const float32x4_t ramp = vfmaq_n_f32(gain, vcvtq_f32_s32(frame), slope);
        vst1q_f32(sum + n, vfmaq_f32(vld1q_f32(sum + n), sample, ramp));
    }
}

void mix_neon(const Mix *mix)
{
    for (uint32_t left = mix->active; left; left &= left - 1) {
        mix_pair(mix, __builtin_ctz(left));
    }
}
#endif
