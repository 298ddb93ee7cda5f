/* A source's signal: made safe, faded, and kept for as long as sound can take to arrive. */
#pragma once

#include "base/realtime.h"
#include "base/vectorise.h"
#include "engine/fader.h"

#include <stdatomic.h>

/* The engine works in whole groups of LANES frames, so it runs this far behind its input. */
enum { INPUT_DELAY = LANES };

typedef struct {
    float recent[INPUT_DELAY]; /* the last frames of the call before */
    float *history;            /* a ring, by the engine's frame */
    int length;
    Fader gain, mute;
    Fader group, solo; /* the gain of its groups; and closed while only others are soloed */
    bool soloed;
    int64_t last_sound;          /* the end of the last tick with sound in the history */
    _Atomic float before, after; /* falling peaks, on each side of the faders */
    atomic_bool heard;
} Input;

/* `history` is silent, and `length` frames long, a multiple of the tick. */
void input_init(Input *input, float *history, int length);

/* The rest is real-time safe. */

/* Takes the engine's `frames` from `frame` on, all within one tick. They are the caller's from
 * `offset - INPUT_DELAY` on; `signal` may be NULL. Meters fall by the factor `fall`. Returns how
 * many were not finite. */
unsigned input_take(Input *input, const float *signal, size_t offset, int64_t frame, int frames,
                    float fall);

/* Asks the processor for what that will read and write. */
void input_prefetch(const Input *input, const float *signal, size_t offset, int64_t frame,
                    int frames);

/* Like input_take(), for a signal that the engine made itself, already in its time. NULL is
 * silence. */
void input_put(Input *input, const float *signal, int64_t frame, int frames);

/* Forgets the history. */
void input_clear(Input *input);

/* Call it once the caller's `frames` have been taken as far as they can be. */
void input_keep(Input *input, const float *signal, size_t frames);

/* Whether sound is waiting to be taken. */
bool input_is_pending(const Input *input);

/* Whether the LANES frames of history from `frame` hold any sound. */
REALTIME bool input_group_sounds(const Input *input, int64_t frame);

/* `frames` of the history from any `frame` on, in one piece. `copy` has room for them. */
REALTIME const float *input_window(const Input *input, int64_t frame, int frames, float *copy);

/* The history from `frame`, a multiple of LANES. Shortens `*frames` to what lies in one piece. */
const float *input_history(const Input *input, int64_t frame, int *frames);
