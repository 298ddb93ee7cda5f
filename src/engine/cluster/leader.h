/* A leader's side of the link.
 *
 * It renders only what it has sent. When a tick's changes do not fit its packet, the rest wait
 * their turn here as on the followers, so the machines still agree. */
#pragma once

#include "engine/engine.h"
#include "engine/fader.h"

typedef struct Leader Leader;

/* Sets the engine's `agreed` poses. NULL without memory. */
Leader *leader_new(Engine *engine);
void leader_free(Leader *leader);

/* The rest is for the audio thread. */

/* Takes a change to a loudspeaker, which reaches the outputs when it is sent. */
void leader_change_desk(Leader *leader, const Change *change, const Moment *moment);

/* Once a tick, after the motions have advanced. */
void leader_publish(Leader *leader, int64_t tick_start);

/* Once the inputs have taken the stretch in hand: writes it to the link's buffers. */
void leader_send(Leader *leader);
