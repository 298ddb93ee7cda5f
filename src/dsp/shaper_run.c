/* Runs LANES frames at a time in state-space form, so that no frame waits for the one before. */
#include "dsp/shaper.h"

#include "base/widened.h"

/* A part of the state, with real and imaginary changed over. */
INLINE Vector swapped(const Vector state[PARTS], int part)
{
#ifdef WFS_WIDE
    return __builtin_shufflevector(state[part], state[part], 8, 9, 10, 11, 12, 13, 14, 15, 0, 1, 2,
                                   3, 4, 5, 6, 7);
#else
    return state[!part];
#endif
}

/* Eight complex products. */
INLINE void multiply(const float *real, const float *imaginary, const Vector state[PARTS],
                     float *product)
{
    for (int part = 0; part < PARTS; part++) {
        vector_store(product + WIDTH * part,
                     vector_load(real + WIDTH * part) * state[part] +
                         vector_load(imaginary + WIDTH * part) * swapped(state, part));
    }
}

enum {
    RUN = 8,              /* blocks in each pass */
    TOGETHER = 8 / PARTS, /* blocks that share each load of a table: eight sums */
};

/* The state before a block, times the response's weights and times their change. */
typedef struct {
    _Alignas(64) float from[LANES];
    float change[LANES];
} Weighed;

/* Left to itself, the compiler does all of an unrolled loop's loads first, and runs out of
 * registers. */
INLINE void keep_order(const void *memory)
{
    __asm__("" : : "r"(memory) : "memory");
}

INLINE void pass_state(const Shaper *shaper, const ShaperBank *bank, const float *in,
                       Vector state[PARTS], Weighed *weighed, int blocks, bool moving)
{
    Vector fed[TOGETHER][PARTS] = {{{0}}};
#pragma GCC unroll 16
    for (int i = 0; i < LANES; i++) {
        keep_order(in);
        for (int part = 0; part < PARTS; part++) {
            const Vector excite = vector_load(bank->excite[i] + WIDTH * part);
#pragma GCC unroll 8
            for (int b = 0; b < blocks; b++) {
                fed[b][part] += excite * in[b * LANES + i];
            }
        }
    }
#pragma GCC unroll 8
    for (int b = 0; b < blocks; b++) {
        float decayed[LANES];
        multiply(shaper->from.real, shaper->from.imaginary, state, weighed[b].from);
        if (moving) {
            multiply(shaper->change.real, shaper->change.imaginary, state, weighed[b].change);
        }
        multiply(bank->decay_real, bank->decay_imaginary, state, decayed);
        for (int part = 0; part < PARTS; part++) {
            state[part] = fed[b][part] + vector_load(decayed + WIDTH * part);
        }
    }
}

/* Adds what each block's frame `i` gives to the frames from there on. */
INLINE void add_direct(Vector (*sums)[PARTS], const float *taps, const float *in, int i, int blocks)
{
    for (int part = i / WIDTH; part < PARTS; part++) {
        const Vector column = vector_load(taps + LANES + WIDTH * part - i);
#pragma GCC unroll 8
        for (int b = 0; b < blocks; b++) {
            sums[b][part] += column * in[b * LANES + i];
        }
    }
}

typedef struct {
    float done, step; /* the ramp stands at their product */
} Progress;

INLINE void pass_output(const Shaper *shaper, const ShaperBank *bank, const float *in,
                        const Weighed *weighed, Progress progress, float *out, int blocks,
                        bool moving)
{
    static const float FRAMES[LANES] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    Vector from[TOGETHER][PARTS] = {{{0}}};
    Vector change[TOGETHER][PARTS] = {{{0}}};
#pragma GCC unroll 16
    for (int i = 0; i < LANES; i++) {
        keep_order(weighed);
        add_direct(from, shaper->from.taps, in, i, blocks);
        if (moving) {
            add_direct(change, shaper->change.taps, in, i, blocks);
        }
        for (int part = 0; part < PARTS; part++) {
            const Vector ring = vector_load(bank->ring[i] + WIDTH * part);
#pragma GCC unroll 8
            for (int b = 0; b < blocks; b++) {
                from[b][part] += ring * weighed[b].from[i];
                if (moving) {
                    change[b][part] += ring * weighed[b].change[i];
                }
            }
        }
    }
#pragma GCC unroll 8
    for (int k = 0; k < PARTS * blocks; k++) {
        const Vector frames = vector_load(FRAMES) + (float)(WIDTH * k) + progress.done;
        if (moving) {
            from[k / PARTS][k % PARTS] += frames * progress.step * change[k / PARTS][k % PARTS];
        }
        vector_store(out + WIDTH * k, from[k / PARTS][k % PARTS]);
    }
}

/* Two passes, so that the output never waits for the state. */
INLINE void run_blocks(Shaper *shaper, const ShaperBank *bank, Progress progress, const float *in,
                       float *out, int blocks, bool moving)
{
    Weighed weighed[RUN];
    Vector state[PARTS];
    for (int part = 0; part < PARTS; part++) {
        state[part] = vector_load(shaper->state + WIDTH * part);
    }
    int b = 0;
    for (; b + TOGETHER <= blocks; b += TOGETHER) {
        pass_state(shaper, bank, in + b * LANES, state, weighed + b, TOGETHER, moving);
    }
    for (; b + TOGETHER / 2 <= blocks; b += TOGETHER / 2) {
        pass_state(shaper, bank, in + b * LANES, state, weighed + b, TOGETHER / 2, moving);
    }
    for (; b < blocks; b++) {
        pass_state(shaper, bank, in + b * LANES, state, weighed + b, 1, moving);
    }
    for (int part = 0; part < PARTS; part++) {
        vector_store(shaper->state + WIDTH * part, state[part]);
    }

    /* A moving response has two sums for each block. */
    for (b = 0; !moving && b + TOGETHER <= blocks; b += TOGETHER) {
        pass_output(shaper, bank, in + b * LANES, weighed + b, progress, out + b * LANES, TOGETHER,
                    moving);
    }
    for (; b + TOGETHER / 2 <= blocks; b += TOGETHER / 2) {
        pass_output(shaper, bank, in + b * LANES, weighed + b, progress, out + b * LANES,
                    TOGETHER / 2, moving);
        progress.done += TOGETHER * LANES / 2.0F;
    }
    for (; b < blocks; b++) {
        pass_output(shaper, bank, in + b * LANES, weighed + b, progress, out + b * LANES, 1,
                    moving);
        progress.done += LANES;
    }
}

WIDENED(shaper_run,
        (Shaper * shaper, const ShaperBank *bank, int done, int length, const float *in, float *out,
         int frames),
        (shaper, bank, done, length, in, out, frames))
{
    for (int n = 0; n < frames; n += RUN * LANES) {
        const Progress progress = {(float)(done + n), 1 / (float)length};
        const int blocks = frames - n < RUN * LANES ? (frames - n) / LANES : RUN;
        if (shaper->moving) {
            run_blocks(shaper, bank, progress, in + n, out + n, blocks, true);
        } else {
            run_blocks(shaper, bank, progress, in + n, out + n, blocks, false);
        }
    }
}
