#include "engine/input.h"

#include "dsp/kernel.h"
#include "engine/meter.h"

#include <float.h>

/* 36 dB over full scale. Anything greater is a fault, and would ring on in the filters. */
static const float LOUDEST = 64;

void input_init(Input *input, float *history, int length)
{
    *input = (Input){.history = history,
                     .length = length,
                     .gain = fader_at(1),
                     .mute = fader_at(1),
                     .group = fader_at(1),
                     .solo = fader_at(1),
                     .last_sound = INT64_MIN / 2};
}

static unsigned make_safe(float *signal, int frames)
{
    unsigned bad = 0;
    for (int n = 0; n < frames; n++) {
        const bool finite = fabsf(signal[n]) <= FLT_MAX;
        bad += !finite;
        signal[n] = finite ? greater(lesser(signal[n], LOUDEST), -LOUDEST) : 0;
    }
    return bad;
}

/* False if the signal is as it was. */
static bool apply_faders(Input *input, float *signal, int64_t frame, int frames)
{
    Fader *const faders[] = {&input->gain, &input->mute, &input->group, &input->solo};
    bool changed = false;
    for (size_t i = 0; i < sizeof faders / sizeof(Fader *); i++) {
        if (!fader_is_unity(faders[i])) {
            fader_run(faders[i], frame, signal, frames);
            changed = true;
        }
    }
    return changed;
}

void input_prefetch(const Input *input, const float *signal, size_t offset, int64_t frame,
                    int frames)
{
    prefetch(input->history + frame % input->length, sizeof(float) * frames);
    if (signal) {
        prefetch(signal + offset, sizeof(float) * frames);
    }
}

VECTORISED unsigned input_take(Input *input, const float *signal, size_t offset, int64_t frame,
                               int frames, float fall)
{
    float *to = input->history + frame % input->length;
    const int kept = offset < INPUT_DELAY ? INPUT_DELAY - (int)offset : 0;
    if (kept) {
        memcpy(to, input->recent + offset, sizeof *to * kept);
    }
    if (signal) {
        memcpy(to + kept, signal + (offset + kept - INPUT_DELAY), sizeof *to * (frames - kept));
    } else {
        memset(to + kept, 0, sizeof *to * (frames - kept));
    }

    float before = lanes_peak(to, frames);
    unsigned bad = 0;
    if (!(before <= LOUDEST)) {
        bad = make_safe(to, frames);
        before = lanes_peak(to, frames);
    }
    float after = before;
    if (apply_faders(input, to, frame, frames)) {
        after = lanes_peak(to, frames);
    }
    if (after > 0) {
        input->last_sound = frame - frame % TICK + TICK;
    }
    if (before > 0) {
        atomic_store_explicit(&input->heard, true, memory_order_relaxed);
    }
    meter_update(&input->before, before, fall);
    meter_update(&input->after, after, fall);
    return bad;
}

VECTORISED void input_put(Input *input, const float *signal, int64_t frame, int frames)
{
    float *to = input->history + frame % input->length;
    if (signal) {
        memcpy(to, signal, sizeof *to * frames);
        if (lanes_peak(to, frames) > 0) {
            input->last_sound = frame - frame % TICK + TICK;
        }
    } else if (frame < input->last_sound + input->length) {
        memset(to, 0, sizeof *to * frames);
    }
}

void input_clear(Input *input)
{
    memset(input->history, 0, sizeof(float) * input->length);
}

void input_keep(Input *input, const float *signal, size_t frames)
{
    const size_t fresh = frames < INPUT_DELAY ? frames : INPUT_DELAY;
    float *end = input->recent + INPUT_DELAY - fresh;
    memmove(input->recent, input->recent + fresh, sizeof(float) * (INPUT_DELAY - fresh));
    if (signal) {
        memcpy(end, signal + frames - fresh, sizeof(float) * fresh);
    } else {
        memset(end, 0, sizeof(float) * fresh);
    }
}

bool input_is_pending(const Input *input)
{
    return lanes_peak(input->recent, INPUT_DELAY) > 0;
}

const float *input_history(const Input *input, int64_t frame, int *frames)
{
    /* Before the first frame lies the ring's far end, which is still silent then. */
    int index = (int)(frame % input->length);
    index += index < 0 ? input->length : 0;
    *frames = *frames < input->length - index ? *frames : input->length - index;
    return input->history + index;
}

bool input_group_sounds(const Input *input, int64_t frame)
{
    return lanes_peak(input->history + frame % input->length, LANES) > 0;
}

const float *input_window(const Input *input, int64_t frame, int frames, float *copy)
{
    int first = frames;
    const float *signal = input_history(input, frame, &first);
    if (first == frames) {
        return signal;
    }
    memcpy(copy, signal, sizeof *copy * first);
    memcpy(copy + first, input->history, sizeof *copy * (frames - first));
    return copy;
}
