/* Makes a follower's engine what the shared state says. Real-time safe, and only between ticks. */
#pragma once

#include "cluster/link.h"

/* Takes the records that `changed` marks, and clears those marks. With `joining`, it takes all of
 * them without smoothing. False, with the engine untouched, if any is not valid. */
bool adopt_shared_state(Engine *engine, ClusterLink *link, bool *changed, bool joining);
