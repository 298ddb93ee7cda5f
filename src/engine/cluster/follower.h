/* A follower's side of the link. It gathers and checks a whole tick, and the engine renders that
 * while the next comes in. Nothing of a tick that fails a check reaches the engine: the follower
 * fades out, forgets what it knew, and joins again. */
#pragma once

#include "engine/engine.h"

typedef struct Follower Follower;

/* Sets the engine's `agreed` poses. NULL without memory. */
Follower *follower_new(Engine *engine);
void follower_free(Follower *follower);

/* The rest is for the audio thread. */

/* Frames `done` to `end` of the caller's buffers. */
typedef struct {
    const float *const *link;
    float *const *outputs;
    size_t done, end;
} Span;

/* Shortens the span to what can be handled in one piece. True if the engine is to render it. */
bool follower_cut(const Follower *follower, Span *span);

/* Then: fades or silences the outputs, and takes in the link. */
void follower_finish(Follower *follower, const Span *span);

/* A track's signal in the tick being rendered; NULL for silence. */
const float *follower_signal(const Follower *follower, int track);

/* This machine's own mute, on top of the leader's. */
void follower_mute(Follower *follower, bool mute);
