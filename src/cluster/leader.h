/* A leader's side of the link.
 *
 * It renders only what it has sent. When a tick's changes do not fit its packet, the rest wait
 * their turn here as on the followers, so the machines still agree. */
#pragma once

#include "cluster/reading.h"
#include "engine/role.h"

typedef struct Leader Leader;

extern const EngineRole leader_role;

/* From any thread. */
LinkReading leader_reading(const Leader *leader);
