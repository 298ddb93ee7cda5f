#include "dsp/kernel.h"

void mix_frames(const Mix *mix, int pair, int from, int to)
{
    const Pairs *pairs = mix->pairs;
    const size_t stride = mix->stride;
    const int group = pair_group(pairs, pair);
    for (int n = from; n < to; n++) {
        const int32_t u = pairs->phase[pair] + n * pairs->step[pair];
        const int anchor = n - n % group + group / 2;
        const int32_t whole = (pairs->phase[pair] + anchor * pairs->step[pair]) >> PHASE_BITS;
        const float *p = mix->planes + pairs->start[pair] + n + whole;
        const float t = (float)(u - whole * (1 << PHASE_BITS)) / (1 << PHASE_BITS) - 0.5F;
        const float cubic = mix->coarse ? 0 : p[3 * stride];
        const float sample = p[0] + t * (p[stride] + t * (p[2 * stride] + t * cubic));
        mix->sums[pair][n] += (pairs->gain[pair] + (float)n * pairs->slope[pair]) * sample;
    }
}

void mix_scalar(const Mix *mix)
{
    for (uint32_t left = mix->active; left; left &= left - 1) {
        mix_frames(mix, __builtin_ctz(left), mix->from, mix->to);
    }
}
