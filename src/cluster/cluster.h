/* Several machines that make one wavefront. A leader sends each tick's poses and signals down a
 * link of audio ports, and every machine renders its own share of the channels from them. */
#pragma once

#include "cluster/reading.h"
#include "engine/engine.h"

/* For EngineOptions. NULL for ROLE_ALONE. */
const EngineRole *cluster_role(Role role);

/* From any thread. All zero for an engine that is alone. */
LinkReading cluster_reading(const Engine *engine);
