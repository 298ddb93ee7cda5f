#include "engine/pool.h"

#include "drive/beams.h"

/* The reserve of beams is as large as all three limits allow. With lower ones, stored scenes that
 * use it up would lose their methods. */
static const size_t SPARE_BYTES = (size_t)80 << 20;
static const size_t MOST_SPARE = 4096;
static const size_t SPARE_FOR_A_VOICE = 32; /* and all that one source can want */

/* 256 sources in a room of the second order, while all of them jump. */
static const size_t MOST_LATE = 4096;

static size_t fewer(size_t a, size_t b)
{
    return a < b ? a : b;
}

static int spare_beams(const EngineTables *tables, int voices)
{
    const size_t convolver = tables->prefilter ? 10 * response_length(tables->prefilter) : 0;
    const size_t bytes = beam_size(tables) + convolver;
    const size_t wanted = (size_t)voices * SPARE_FOR_A_VOICE;
    return (int)fewer(fewer(SPARE_BYTES / bytes, MOST_SPARE), MAX_BEAMS + wanted);
}

bool pool_init(Pool *pool, const EngineTables *tables, int voices, int plain_voices)
{
    const int least = beams_least(tables->venue);
    const int late = space_has_height(tables->venue)
                         ? 0
                         : (int)fewer((size_t)voices * MAX_REFLECTIONS, MOST_LATE);
    const size_t late_bytes = late * arena_room(sizeof(LateReflection));
    *pool = (Pool){.least = least, .spare = spare_beams(tables, voices)};
    const int wanted = (voices + plain_voices) * least + pool->spare;
    pool->all = calloc(wanted, sizeof(Beam *));
    pool->idle = calloc(wanted, sizeof(Beam *));
    pool->idle_late = calloc(late + 1, sizeof(LateReflection *));
    const size_t bytes = wanted * beam_size(tables) + late_bytes;
    if (!pool->all || !pool->idle || !pool->idle_late || !arena_init(&pool->arena, bytes)) {
        return false;
    }
    while (pool->idle_late_count < late) {
        pool->idle_late[pool->idle_late_count++] = arena_take(&pool->arena, sizeof(LateReflection));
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
    free(pool->idle_late);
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

int pool_take_late(Pool *pool, LateReflection **late, int count)
{
    count = count < pool->idle_late_count ? count : pool->idle_late_count;
    for (int i = 0; i < count; i++) {
        late[i] = pool->idle_late[--pool->idle_late_count];
        late[i]->running = false;
    }
    return count;
}

void pool_give_late(Pool *pool, LateReflection *const *late, int count)
{
    for (int i = 0; i < count; i++) {
        pool->idle_late[pool->idle_late_count++] = late[i];
    }
}
