#include "engine/starts.h"

/* With its crossfade of 40 ms, a jump is then complete within 100 ms. */
static const double JUMP_WAIT_SECONDS = 0.053;

enum {
    /* Deadlines further off than this many ticks count as this many. */
    HORIZON = 96,
    /* A tick designs one in so many of the sounding beams for sources that wake, or FEW_BEAMS if
     * that is more. A source that comes due beyond that starts with a quick design. */
    WAKING_SHARE = 8,
    FEW_BEAMS = 8,
};

/* The beams that wait to start, by the ticks that are left until their deadline. */
typedef struct {
    int beams[HORIZON];
    int total;
} Backlog;

static int within_horizon(int64_t ticks)
{
    return ticks < 0 ? 0 : (int)(ticks < HORIZON ? ticks : HORIZON - 1);
}

static void add(Backlog *backlog, int ticks_left, int beams)
{
    backlog->beams[ticks_left] += beams;
    backlog->total += beams;
}

/* Leaves in the backlog the beams to start in this tick: at the lowest even rate that meets every
 * deadline, but at most `limit`. */
static void choose(Backlog *backlog, int limit)
{
    int rate = 0;
    for (int ticks = 0, beams = 0; beams < backlog->total; ticks++) {
        beams += backlog->beams[ticks];
        const int needed = (beams + ticks) / (ticks + 1);
        rate = needed > rate ? needed : rate;
    }
    int left = rate < limit ? rate : limit;
    for (int ticks = 0; ticks < HORIZON; ticks++) {
        backlog->beams[ticks] = backlog->beams[ticks] < left ? backlog->beams[ticks] : left;
        left -= backlog->beams[ticks];
    }
}

/* Whether a voice is among the chosen. A voice starts whole, so the last may exceed the rate. */
static bool take(Backlog *backlog, int ticks_left, int beams)
{
    const bool chosen = backlog->beams[ticks_left] > 0;
    backlog->beams[ticks_left] -= beams;
    return chosen;
}

static int jump_ticks_left(const Track *track, const EngineTables *tables)
{
    return within_horizon(tables_ticks(tables, JUMP_WAIT_SECONDS) - track->jump_age);
}

/* The new voice is taken to have as many beams as the old. */
static void grant_jumps(Engine *engine, const Steering *steering, Backlog *jumps)
{
    choose(jumps, jumps->total);
    for (int i = 0; i < engine->info.sources; i++) {
        Track *track = &engine->tracks[i];
        if (track_can_jump(track) && take(jumps, jump_ticks_left(track, engine->tables),
                                          track->voices[track->current].plan.count)) {
            track_jump(track, steering, engine_pose(engine, i));
        }
    }
}

static bool is_waiting(const Voice *voice)
{
    return voice_is_used(voice) && voice->start == START_WAITING;
}

/* `due` is from the tick before, and the source may have come nearer since. */
static int wake_ticks_left(const Voice *voice, int64_t tick_start)
{
    return within_horizon((voice->due - MAX_DRIFT - tick_start) / TICK);
}

static void grant_wakes(Engine *engine, int64_t tick_start, Backlog *wakes, int sounding)
{
    choose(wakes, sounding / WAKING_SHARE > FEW_BEAMS ? sounding / WAKING_SHARE : FEW_BEAMS);
    for (int i = 0; i < engine->info.sources; i++) {
        for (int v = 0; v < VOICES; v++) {
            Voice *voice = &engine->tracks[i].voices[v];
            if (is_waiting(voice) &&
                take(wakes, wake_ticks_left(voice, tick_start), voice->plan.count)) {
                voice->start = START_IN_THIS_TICK;
            }
        }
    }
}

void starts_grant(Engine *engine, const Steering *steering)
{
    Backlog jumps = {0};
    Backlog wakes = {0};
    int sounding = 0;
    for (int i = 0; i < engine->info.sources; i++) {
        const Track *track = &engine->tracks[i];
        const int beams = track->voices[track->current].plan.count;
        sounding += beams;
        if (track_can_jump(track)) {
            add(&jumps, jump_ticks_left(track, engine->tables), beams);
        }
        for (int v = 0; v < VOICES; v++) {
            const Voice *voice = &track->voices[v];
            if (is_waiting(voice)) {
                add(&wakes, wake_ticks_left(voice, steering->tick_start), voice->plan.count);
            }
        }
    }
    if (jumps.total > 0) {
        grant_jumps(engine, steering, &jumps);
    }
    if (wakes.total > 0) {
        grant_wakes(engine, steering->tick_start, &wakes, sounding);
    }
    engine->beams_woken = 0;
}

/* The first few to wake in a tick may have a full design at once, if they turn out to need it. */
static void wake(Engine *engine, const Steering *steering, int index, int64_t onset)
{
    Track *track = &engine->tracks[index];
    Voice *voice = &track->voices[track->current];
    track_wake(track, steering, engine_pose(engine, index), onset);
    if (!track->fixed && engine->beams_woken < FEW_BEAMS) {
        voice->start = START_IF_DUE;
        engine->beams_woken += voice->plan.count;
    }
}

/* Tracks wake in the order of their first sound, as they would at the shortest period. */
void starts_wake(Engine *engine, const Steering *steering)
{
    const int64_t first = steering->tick_start + engine->stretch.from;
    const int64_t end = steering->tick_start + engine->stretch.to;
    bool sleepers = true;
    for (int64_t group = first; sleepers && group < end; group += LANES) {
        sleepers = false;
        for (int i = 0; i < engine->track_count; i++) {
            if (!track_must_wake(&engine->tracks[i], steering->tick_start)) {
                continue;
            }
            if (input_group_sounds(&engine->tracks[i].input, group)) {
                wake(engine, steering, i, group);
            } else {
                sleepers = true;
            }
        }
    }
}
