/* A follower's side of the link. It gathers and checks a whole tick, and the engine renders that
 * while the next comes in. Nothing of a tick that fails a check reaches the engine: the follower
 * fades out, forgets what it knew, and joins again. */
#pragma once

#include "cluster/reading.h"
#include "engine/role.h"

typedef struct Follower Follower;

extern const EngineRole follower_role;

/* From any thread. */
LinkReading follower_reading(const Follower *follower);
