/* What the audio thread does before it renders: it gives each track its pose and its signal, from
 * the control thread and the caller, or on a follower from the link. */
#pragma once

#include "engine/state.h"

/* At each tick's start. */
void steer_tick(Engine *engine, int64_t start);

/* For each stretch. */
void steer_inputs(Engine *engine);

/* For the counters that only the audio thread writes. */
static inline void count(_Atomic uint64_t *counter, uint64_t more)
{
    const uint64_t before = atomic_load_explicit(counter, memory_order_relaxed);
    atomic_store_explicit(counter, before + more, memory_order_relaxed);
}
