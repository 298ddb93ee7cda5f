/* Gives each change in the mailbox to the part of the engine that it concerns. Real-time safe. */
#pragma once

#include "engine/state.h"

/* Those that take effect in the tick that begins at `start`. */
void changes_apply(Engine *engine, int64_t start);

/* For each block on a follower, which empties its mailbox whether or not it has a leader. */
void changes_apply_on_follower(Engine *engine);

/* Takes new walls and air, but leaves the reverberation as it is. */
REALTIME void changes_set_space(Engine *engine, const Acoustics *acoustics);

/* `array` counts from 0. */
void changes_set_array_delay(Engine *engine, int array, double metres);
