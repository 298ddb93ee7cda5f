/* Makes a follower's engine what the score says. Real-time safe, and only between ticks. */
#pragma once

#include "engine/cluster/link.h"

/* Moves the engine's clock to `frame`, and ends all its sound. */
void adopt_frame(Engine *engine, int64_t frame);

/* Takes the records that `changed` marks, and clears those marks. With `joining`, it takes all of
 * them without smoothing. False, with the engine untouched, if any is not valid. */
bool adopt_score(Engine *engine, Link *link, bool *changed, bool joining);
