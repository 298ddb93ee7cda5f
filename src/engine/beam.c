#include "engine/beam.h"

/* Longer rows are streams, which the processor fetches ahead by itself. */
enum { FEW_TILES = 8 };

/* Frames that a filter runs before its output is read, when it starts in the middle of a sound. */
enum { WARM_UP = 2 * TICK };

_Static_assert((int)BEAM_KEPT >= (int)FARROW_HISTORY, "the interpolator's history is kept");

static size_t planes_bytes(const EngineTables *tables)
{
    return sizeof(float) * PLANES * tables->stride;
}

static size_t columns_bytes(const EngineTables *tables)
{
    return sizeof(float) * 4 * tables->venue->all_lanes;
}

static size_t active_bytes(const EngineTables *tables)
{
    return arena_room(sizeof(uint32_t) * tables->tiles);
}

size_t beam_size(const EngineTables *tables)
{
    return arena_room(sizeof(Beam)) + active_bytes(tables) +
           arena_room(sizeof(Pairs) * tables->tiles) + arena_room(columns_bytes(tables)) +
           arena_room(planes_bytes(tables));
}

Beam *beam_new(const EngineTables *tables, Arena *arena)
{
    const int lanes = tables->venue->all_lanes;
    Beam *beam = arena_take(arena, sizeof *beam);
    beam->active = arena_take(arena, active_bytes(tables));
    beam->gain = arena_take(arena, columns_bytes(tables));
    beam->pairs = arena_take(arena, sizeof(Pairs) * tables->tiles);
    beam->planes = arena_take(arena, planes_bytes(tables));
    beam->delay = beam->gain + lanes;
    beam->drive.gain = beam->delay + lanes;
    beam->drive.delay = beam->drive.gain + lanes;
    beam->filter.convolver = tables->prefilter ? convolver_new(tables->prefilter) : NULL;
    return !tables->prefilter || beam->filter.convolver ? beam : NULL;
}

void beam_release(Beam *beam)
{
    convolver_free(beam->filter.convolver);
}

void beam_stop(Beam *beam)
{
    beam->running = beam->filling = false;
    beam->pair_count = 0;
}

VECTORISED int64_t beam_least_delay(const Beam *beam, const EngineTables *tables)
{
    const Drive *drive = &beam->drive;
    float least = MAX_TRAVEL;
    INDEPENDENT
    for (int i = drive->first; i < drive->last; i++) {
        const float delay = drive->delay[i];
        least = lesser(least, drive->gain[i] != 0 ? delay : (float)MAX_TRAVEL);
    }
    /* A pair reads up to a frame beyond its delay. */
    return (int64_t)((drive->base + least) * tables->frames_per_metre) - 2;
}

typedef struct {
    float from, to;   /* the fade */
    float offset;     /* the read position at the tick's start, for a delay of 0 */
    float base_drift; /* over the tick */
    float frames_per_metre;
    float earliest; /* the least delay that reads nothing from the future */
    int32_t least, most;
    int32_t changing; /* not zero if any delay or gain may change */
} Ramp;

/* A tile's ramps are laid in three short loops. In one long one, the processor could not overlap
 * the rounds. */

/* Moves the delays to the tick's end. Leaves in `was` where they started, and sets the steps. */
INLINE void plan_delays(Beam *beam, const EngineTables *tables, int tile, const Ramp *ramp,
                        bool halfway, float was[TILE])
{
    const float *aim_delay = beam->drive.delay + tile * TILE;
    const float *fine = tables->fine_delay + tile * TILE;
    const float *gain = beam->gain + tile * TILE;
    float *delay = beam->delay + tile * TILE;
    int32_t *step = beam->pairs[tile].step;
    const Ramp r = *ramp;
    INDEPENDENT
    for (int i = 0; i < TILE; i++) {
        /* A pair that was silent starts where it is wanted. One that sounds cannot be torn from
         * its place in the signal, so a delay that changes too fast catches up later. */
        const float aim = aim_delay[i] * r.frames_per_metre + fine[i];
        const float afresh = greater(aim, r.earliest);
        const float before = delay[i];
        was[i] = gain[i] != 0 ? before : afresh;
        float wanted = r.base_drift + (aim - was[i]);
        if (halfway) {
            /* On the parabola through the aim that carries on from the last tick, but never into
             * the future. */
            const float last = (float)step[i] * (-(float)TICK / (1 << PHASE_BITS));
            const float curved = (wanted + (r.base_drift + last)) * (1.0F / 3);
            wanted = greater(gain[i] != 0 ? curved : wanted, r.earliest - was[i]);
        }
        const float drift = greater(lesser(wanted, MAX_DRIFT), -MAX_DRIFT);
        delay[i] = !halfway && drift == wanted ? aim : was[i] + (drift - r.base_drift);
        step[i] = (int32_t)(drift * (-(float)(1 << PHASE_BITS) / TICK));
    }
}

/* Leaves `start` as an offset from the beam's base, and the last whole offset in `ends`. */
INLINE void plan_reads(Pairs *pairs, float offset, const float was[TILE], int32_t ends[TILE])
{
    INDEPENDENT
    for (int i = 0; i < TILE; i++) {
        const float position = offset - was[i];
        const float whole = floorf(position);
        const int32_t phase = (int32_t)((position - whole) * (1 << PHASE_BITS));
        const int32_t moved = (phase + (TICK - 1) * pairs->step[i]) >> PHASE_BITS;
        const int32_t back = moved < 0 ? moved : 0;
        pairs->start[i] = (int32_t)whole + back;
        pairs->phase[i] = phase - back * (1 << PHASE_BITS);
        ends[i] = (int32_t)whole + (moved - back);
    }
}

/* Returns the active pairs. */
INLINE uint32_t plan_gains(Beam *beam, int tile, Ramp *ramp, bool halfway, const int32_t ends[TILE])
{
    const float *aim_gain = beam->drive.gain + tile * TILE;
    float *gain = beam->gain + tile * TILE;
    Pairs *pairs = &beam->pairs[tile];
    const Ramp r = *ramp;
    int32_t least = r.least;
    int32_t most = r.most;
    uint32_t active = 0;
    int32_t changing = 0;
    INDEPENDENT
    for (int i = 0; i < TILE; i++) {
        const float next_gain = halfway ? (gain[i] + aim_gain[i]) / 2 : aim_gain[i];
        pair_ramp(gain[i] * r.from, next_gain * r.to, &pairs->gain[i], &pairs->slope[i]);
        const int32_t on = -(int32_t)(fabsf(gain[i]) + fabsf(aim_gain[i]) > 0);
        const int32_t low = (pairs->start[i] & on) | (INT32_MAX & ~on);
        const int32_t high = (ends[i] & on) | (INT32_MIN & ~on);
        least = low < least ? low : least;
        most = high > most ? high : most;
        active |= (uint32_t)on & 1U << i;
        changing |= on & pairs->step[i];
        gain[i] = next_gain;
    }
    ramp->changing |= changing;
    ramp->least = least;
    ramp->most = most;
    return active;
}

INLINE uint32_t plan_tile(Beam *beam, const EngineTables *tables, int tile, Ramp *ramp,
                          bool halfway)
{
    float was[TILE];
    int32_t ends[TILE];
    plan_delays(beam, tables, tile, ramp, halfway, was);
    plan_reads(&beam->pairs[tile], ramp->offset, was, ends);
    return plan_gains(beam, tile, ramp, halfway, ends);
}

INLINE bool is_idle(const Beam *beam, int tile)
{
    return !beam->active[tile] &&
           (!beam->driven || lanes_peak(beam->drive.gain + tile * TILE, TILE) == 0);
}

INLINE int ring_index(const EngineTables *tables, int64_t frame)
{
    const int index = (int)(frame % tables->ring);
    return index < 0 ? index + tables->ring : index;
}

/* Turns each offset, from `least` on, into a place in the ring. */
INLINE void place_tile(Pairs *pairs, int ring, int origin, int32_t least)
{
#pragma omp simd
    for (int i = 0; i < TILE; i++) {
        const int32_t index = origin + (pairs->start[i] > least ? pairs->start[i] - least : 0);
        pairs->start[i] = index >= ring ? index - ring : index;
    }
}

static void begin(Beam *beam, const EngineTables *tables)
{
    const Drive *drive = &beam->drive;
    beam->base = drive->base * tables->frames_per_metre;
    for (int i = drive->first; i < drive->last; i++) {
        beam->gain[i] = drive->gain[i];
        beam->delay[i] = drive->delay[i] * (float)tables->frames_per_metre + tables->fine_delay[i];
    }
    memset(beam->active, 0, sizeof *beam->active * tables->tiles);
    beam->still = false;
    beam->running = beam->driven = true;
}

static int64_t earlier(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static int64_t group_after(int64_t frame)
{
    return (frame + LANES - 1) & ~(int64_t)(LANES - 1);
}

static int64_t later(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

/* If the planes do not hold what this tick reads, starts them again. Returns the frames that the
 * tick will filter. */
static int keep_planes_valid(Beam *beam, const EngineTables *tables)
{
    const int64_t end = group_after(beam->newest + TICK);
    if (!beam->filling || beam->oldest < beam->valid ||
        beam->oldest < later(beam->head, end) - tables->ring || beam->head < end - tables->ring) {
        beam->valid = beam->head = later(group_after(beam->oldest - WARM_UP), end - tables->ring);
        memset(beam->filtered, 0, sizeof beam->filtered);
        beam_filter_restart(&beam->filter, later(beam->head, beam->onset));
        beam->filling = true;
    }
    return (int)later(end - later(beam->head, beam->onset), 0);
}

INLINE int32_t widest_spread(const EngineTables *tables)
{
    return tables->ring - TICK - LANES;
}

INLINE void lay_ramps(Beam *beam, const EngineTables *tables, const BeamTick *tick)
{
    const Drive *drive = &beam->drive;
    const double aim = drive->base * tables->frames_per_metre;
    const double base = tick->halfway ? (beam->base + aim) / 2 : aim;
    /* The cubic is centred half a frame on. */
    Ramp ramp = {.from = tick->from,
                 .to = tick->to,
                 .offset = (float)(0.5 - (beam->base - floor(beam->base))),
                 .base_drift = (float)(base - beam->base),
                 .frames_per_metre = (float)tables->frames_per_metre,
                 .earliest = (float)-beam->base,
                 .least = INT32_MAX,
                 .most = INT32_MIN,
                 .changing = beam->driven || !beam->arrived || tick->from != tick->to};
    beam->base = base;
    beam->active_count = 0;
    for (int tile = drive->first / TILE; tile < drive->last / TILE; tile++) {
        if (is_idle(beam, tile)) {
            continue;
        }
        /* Compiled twice, so that each has only its own arithmetic. */
        beam->active[tile] = tick->halfway ? plan_tile(beam, tables, tile, &ramp, true)
                                           : plan_tile(beam, tables, tile, &ramp, false);
        beam->active_count += __builtin_popcount(beam->active[tile] & tables->rendered[tile]);
    }
    beam->audible = ramp.least <= ramp.most;
    beam->most = beam->audible ? ramp.most : 0;
    beam->least = beam->audible ? (int32_t)later(ramp.least, ramp.most - widest_spread(tables)) : 0;
    beam->still = !ramp.changing;
    beam->arrived = !tick->halfway;
    beam->fade = tick->to;
    beam->driven = false;
}

VECTORISED int beam_plan(Beam *beam, const EngineTables *tables, const BeamTick *tick)
{
    if (!beam->running) {
        begin(beam, tables);
    }
    if (!beam->audible) { /* it has no place in the signal to keep */
        beam->base = beam->drive.base * tables->frames_per_metre;
    }
    const int64_t origin = tick->start - (int64_t)floor(beam->base);
    const bool unchanged =
        beam->still && !beam->driven && tick->from == beam->fade && tick->to == beam->fade;
    if (!unchanged) {
        lay_ramps(beam, tables, tick);
    }
    /* While the filter has a lead, a loudspeaker that joins may want frames that the ring has lost.
     * It is still faint, so it plays later ones until then, and the others go on undisturbed. */
    if (beam->filling && origin + beam->least < beam->head - tables->ring) {
        beam->least = (int32_t)earlier(beam->head - tables->ring - origin, beam->most);
        beam->still = false;
    }
    beam->oldest = origin + beam->least;
    /* Pairs that are not laid anew only move on by a tick. */
    const int shift = unchanged ? TICK : ring_index(tables, beam->oldest);
    for (int tile = beam->drive.first / TILE; tile < beam->drive.last / TILE; tile++) {
        if (beam->active[tile] & tables->rendered[tile]) {
            place_tile(&beam->pairs[tile], tables->ring, shift, unchanged ? 0 : beam->least);
        }
    }

    const int64_t needed = earlier(origin + beam->most, tick->start);
    if (!beam->audible || needed + TICK <= tick->onset) {
        beam->filling = false;
        beam->pair_count = 0;
        return 0;
    }
    /* When its earliest loudspeaker falls silent, the filter gives up its lead slowly. If it stood
     * still instead, it would have a step to make up afterwards. */
    const int64_t steady =
        earlier(beam->newest + TICK - LANES / 2, beam->oldest + widest_spread(tables));
    beam->newest = beam->filling ? earlier(later(needed, steady), tick->start) : needed;
    beam->onset = tick->onset;
    beam->pair_count = beam->active_count;
    return keep_planes_valid(beam, tables);
}

/* The ring's start is repeated past its end, so that a pair reads straight on. */
INLINE void repeat_start(Beam *beam, const EngineTables *tables, int index, int count)
{
    for (int n = index; n < index + count && n < READ_SPAN; n += LANES) {
        for (int k = 0; k < plane_count(beam->coarse); k++) {
            float *at = beam->planes + k * tables->stride + n;
            lanes_copy(at + tables->ring, at);
        }
    }
}

INLINE void fill_silence(Beam *beam, const EngineTables *tables, int64_t end)
{
    while (beam->head < end) {
        const int index = ring_index(tables, beam->head);
        const int count = (int)earlier(end - beam->head, tables->ring - index);
        for (int k = 0; k < plane_count(beam->coarse); k++) {
            memset(beam->planes + k * tables->stride + index, 0, sizeof(float) * count);
        }
        repeat_start(beam, tables, index, count);
        beam->head += count;
    }
}

VECTORISED void beam_fill(Beam *beam, const EngineTables *tables, const Input *input, int frames)
{
    if (!beam->filling) {
        return;
    }
    const int64_t end = group_after(beam->newest + frames);
    fill_silence(beam, tables, earlier(end, beam->onset));
    const Farrow *farrow = beam->coarse ? &tables->coarse_farrow : &tables->farrow;
    _Alignas(64) float filtered[BEAM_KEPT + TICK];
    float *piece = filtered + BEAM_KEPT;
    while (beam->head < end) {
        const int index = ring_index(tables, beam->head);
        int count = (int)earlier(earlier(end - beam->head, TICK), tables->ring - index);
        const float *signal = input_history(input, beam->head, &count);
        for (int n = 0; n < BEAM_KEPT; n += LANES) {
            lanes_copy(filtered + n, beam->filtered + n);
        }
        beam_filter_run(&beam->filter, &tables->bank, signal, piece, count);
        farrow_run(farrow, piece, count, beam->planes + index, tables->stride);
        for (int n = 0; n < BEAM_KEPT; n += LANES) {
            lanes_copy(beam->filtered + n, filtered + count + n);
        }
        repeat_start(beam, tables, index, count);
        beam->head += count;
    }
}

void beam_prefetch(const Beam *beam, const EngineTables *tables)
{
    prefetch(beam, offsetof(Beam, filter.design));
    prefetch(&beam->base, offsetof(Beam, drive.filter) - offsetof(Beam, base));
    /* `active` and the columns follow it in the arena. Its pointers to them are still on their way.
     */
    const size_t columns = tables->tiles <= FEW_TILES ? columns_bytes(tables) : 0;
    prefetch((const char *)beam + arena_room(sizeof *beam), active_bytes(tables) + columns);
}

void beam_prefetch_fill(const Beam *beam, const EngineTables *tables, const Input *input,
                        int frames)
{
    if (!beam->filling) {
        return;
    }
    const size_t bytes = sizeof(float) * frames;
    prefetch(input_history(input, beam->head, &frames), bytes);
    const float *planes = beam->planes + ring_index(tables, beam->head);
    for (int k = 0; k < plane_count(beam->coarse); k++) {
        prefetch(planes + k * tables->stride, bytes);
    }
    for (int tile = 0; tables->tiles <= FEW_TILES && tile < tables->tiles; tile++) {
        if (beam->active[tile]) {
            prefetch(&beam->pairs[tile], sizeof(Pairs));
        }
    }
}
