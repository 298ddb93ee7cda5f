/* The engine's beams and late reflections, all made before it runs. */
#pragma once

#include "engine/beam.h"
#include "engine/late_reflection.h"

typedef struct {
    Arena arena;
    Beam **all, **idle;
    int count, idle_count;
    int least;                  /* the beams that every voice is sure to get */
    int spare;                  /* what is left for voices that want more */
    _Atomic unsigned shortages; /* voices that got less than they wanted */
    LateReflection **idle_late;
    int idle_late_count;
} Pool;

/* Room for the sources' `voices`, with a reserve of fixed size, and for `plain_voices` that want no
 * more than the least. False without memory. */
bool pool_init(Pool *pool, const EngineTables *tables, int voices, int plain_voices);
void pool_release(Pool *pool);

/* A voice takes up to pool_allowance() beams at once, and gives them back at once. */
REALTIME int pool_allowance(const Pool *pool);
REALTIME void pool_take(Pool *pool, Beam **beams, int count);
REALTIME void pool_give(Pool *pool, Beam *const *beams, int count);

/* Returns how many of `count` there were. */
REALTIME int pool_take_late(Pool *pool, LateReflection **late, int count);
REALTIME void pool_give_late(Pool *pool, LateReflection *const *late, int count);
