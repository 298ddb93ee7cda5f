/* Spreads the starts of voices over the ticks, so that no cue overloads one of them.
 *
 * A start designs filters and fills delay lines, which costs as much as ten ordinary ticks of that
 * voice. Each start has a deadline. A jump may wait for a fixed time. A source that wakes from
 * silence may wait until its first loudspeaker has to play, so that its sound does not change.
 * Each tick starts the most urgent voices, and only as many as the deadlines call for.
 *
 * The choice depends on neither the period, the threads nor the share of the channels. */
#pragma once

#include "engine/state.h"

/* At each tick's start, after the tracks have been steered. */
REALTIME void starts_grant(Engine *engine, const Steering *steering);

/* For each stretch, once the inputs have taken it: wakes the tracks that have sound. */
REALTIME void starts_wake(Engine *engine, const Steering *steering);
