#include "engine/pool.h"

#include "drive/beams.h"

static const size_t SPARE_BYTES = (size_t)80 << 20;
static const size_t MOST_SPARE = 4096;
static const size_t SPARE_FOR_A_VOICE = 32;

bool pool_init(Pool *pool, const EngineTables *tables, int voices, int plain_voices)
{
    const size_t convolver = tables->prefilter ? 10 * response_length(tables->prefilter) : 0;
    size_t spare = SPARE_BYTES / (beam_size(tables) + convolver);
    spare = spare < MOST_SPARE ? spare : MOST_SPARE;
    const size_t useful = MAX_BEAMS + (size_t)voices * SPARE_FOR_A_VOICE;
    spare = spare < useful ? spare : useful;
    *pool = (Pool){.least = beams_least(tables->venue), .spare = (int)spare};
    const int wanted = (voices + plain_voices) * pool->least + pool->spare;
    pool->all = calloc(wanted, sizeof(Beam *));
    pool->idle = calloc(wanted, sizeof(Beam *));
    if (!pool->all || !pool->idle || !arena_init(&pool->arena, wanted * beam_size(tables))) {
        return false;
    }
    while (pool->count < wanted) {
        Beam *beam = beam_new(tables, &pool->arena);
        if (!beam) {
            return false;
        }
        pool->all[pool->count++] = pool->idle[pool->idle_count++] = beam;
    }
    return true;
}

void pool_release(Pool *pool)
{
    for (int i = 0; i < pool->count; i++) {
        beam_release(pool->all[i]);
    }
    arena_release(&pool->arena);
    free(pool->all);
    free(pool->idle);
}

int pool_allowance(const Pool *pool)
{
    return pool->least + pool->spare;
}

void pool_take(Pool *pool, Beam **beams, int count)
{
    pool->spare -= count > pool->least ? count - pool->least : 0;
    for (int i = 0; i < count; i++) {
        beams[i] = pool->idle[--pool->idle_count];
        beam_stop(beams[i]);
    }
}

void pool_give(Pool *pool, Beam *const *beams, int count)
{
    pool->spare += count > pool->least ? count - pool->least : 0;
    for (int i = 0; i < count; i++) {
        pool->idle[pool->idle_count++] = beams[i];
    }
}
