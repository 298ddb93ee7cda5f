/* The engine's beams, all made before it runs. */
#pragma once

#include "engine/beam.h"

typedef struct {
    Arena arena;
    Beam **all, **idle;
    int count, idle_count;
    int least;                  /* what every voice is sure to get */
    _Atomic unsigned shortages; /* voices that got fewer beams than they wanted */
    int spare;                  /* what is left for voices that want more */
} Pool;

/* Room for all the voices, and for the first kind spare beams up to a fixed amount of memory. False
 * without memory. */
bool pool_init(Pool *pool, const EngineTables *tables, int voices, int plain_voices);
void pool_release(Pool *pool);

/* The rest is real-time safe. A voice takes up to pool_allowance() beams at once, and
 * gives them back at once. */
int pool_allowance(const Pool *pool);
void pool_take(Pool *pool, Beam **beams, int count);
void pool_give(Pool *pool, Beam *const *beams, int count);
