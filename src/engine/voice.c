#include "engine/voice.h"

/* The filters take a step towards their design once in each such interval. */
static const double INTERVAL_SECONDS = 0.021;

enum {
    LONGEST_STRIDE = 16, /* intervals between the designs of a source that moves little */
    SETTINGS_STRIDE = 4, /* intervals over which the sources take up a change of the air */
};

static int late_wanted(const Pose *pose, const Space *space)
{
    return pose->reflects && pose->type == SOURCE_POINT ? space->late_count : 0;
}

void voice_begin(Voice *voice, const Steering *steering, const Pose *pose, int most)
{
    const Venue *venue = steering->tables->venue;
    Pool *pool = steering->pool;
    voice->pose = *pose;
    voice->velocity = (Vec){0};
    voice->moved = voice->stale = true;
    voice->leaving = false;
    voice->start = START_WAITING;
    voice->walls_serial = steering->walls_serial;
    voice->settings_serial = steering->settings_serial;

    voice->wanted = beams_plan(venue, pose, steering->space, most).count;
    voice->plan = beams_plan(venue, pose, steering->space, (int)fmin(most, pool_allowance(pool)));
    pool_take(pool, voice->beams, voice->plan.count);
    voice->late_wanted = late_wanted(pose, steering->space);
    voice->late_count = pool_take_late(pool, voice->late, voice->late_wanted);
    if (voice->plan.count < voice->wanted || voice->late_count < voice->late_wanted) {
        pool->shortages++;
    }
}

void voice_end(Voice *voice, Pool *pool)
{
    if (voice_is_used(voice)) {
        pool_give(pool, voice->beams, voice->plan.count);
        pool_give_late(pool, voice->late, voice->late_count);
        voice->plan.count = voice->late_count = 0;
    }
}

void voice_pause(Voice *voice)
{
    for (int i = 0; i < voice->plan.count; i++) {
        beam_stop(voice->beams[i]);
    }
    voice->start = START_IN_THIS_TICK;
}

bool voice_can_improve(const Voice *voice, const Pool *pool)
{
    return (voice->plan.count < voice->wanted || voice->late_count < voice->late_wanted) &&
           voice->wanted <= pool_allowance(pool) && voice->late_wanted <= pool->idle_late_count;
}

static bool same_numbers(const Pose *a, const Pose *b)
{
    return memcmp(a, b, offsetof(Pose, type)) == 0;
}

static void move(Voice *voice, const Pose *pose)
{
    voice->velocity = vec_sub(pose->position, voice->pose.position);
    if (!same_numbers(&voice->pose, pose)) {
        voice->pose = *pose;
        voice->moved = voice->stale = true;
    }
}

void voice_steer(Voice *voice, const Steering *steering, const Pose *pose)
{
    if (pose->epoch == voice->pose.epoch) {
        move(voice, pose);
    } else {
        Pose onward = voice->pose;
        onward.position = vec_add(onward.position, voice->velocity);
        move(voice, &onward);
    }
    if (voice->settings_serial != steering->settings_serial) {
        voice->settings_serial = steering->settings_serial;
        space_copy_losses(&voice->plan.space, steering->space);
        voice->moved = true;
        voice->stale = voice->stale || voice->pose.type == SOURCE_POINT; /* air spares the others */
        voice->stride = voice->stride < SETTINGS_STRIDE ? voice->stride : SETTINGS_STRIDE;
    }
}

static void drive_beams(Voice *voice, VoiceScratch *scratch, bool design, bool quick)
{
    Drive *drives[MAX_BEAMS];
    for (int i = 0; i < voice->plan.count; i++) {
        drives[i] = &voice->beams[i]->drive;
    }
    scratch->work.design = design;
    scratch->work.quick = quick;
    beams_drive(&scratch->work, &voice->plan, &voice->pose, drives);
    for (int i = 0; i < voice->plan.count; i++) {
        drives[i]->base -= voice->lead;
        voice->beams[i]->driven = true;
    }
    voice->moved = false;
    if (design) {
        voice->stale = quick;
        voice->designed = voice->pose;
        voice->leeway = beams_leeway(&voice->plan, drives);
        scratch->designs += quick ? 0 : voice->plan.count;
    }
}

void voice_design(Voice *voice, VoiceScratch *scratch)
{
    drive_beams(voice, scratch, true, false);
}

/* The longest stride, a power of two, in which the voice stays within its leeway. */
static int stride_for(const Voice *voice, int interval)
{
    const double step = vec_length(voice->velocity) * interval;
    int stride = LONGEST_STRIDE;
    while (stride > 1 && stride * step >= voice->leeway) {
        stride /= 2;
    }
    return stride;
}

/* Whether the voice has changed more since its last design than its stride allowed for. */
static bool has_strayed(const Voice *voice)
{
    Pose pose = voice->pose;
    pose.position = voice->designed.position;
    return !same_numbers(&pose, &voice->designed) ||
           vec_distance(voice->pose.position, pose.position) > 2 * voice->leeway;
}

static int64_t due_frame(const Voice *voice, const EngineTables *tables, int64_t onset)
{
    int64_t least = tables->history;
    for (int i = 0; i < voice->plan.count; i++) {
        const int64_t delay = beam_least_delay(voice->beams[i], tables);
        least = delay < least ? delay : least;
    }
    return onset + least;
}

/* Leaves the voice waiting if it has no permission to start, and its sound is not yet due. */
static void try_to_start(Voice *voice, VoiceScratch *scratch, const VoiceTick *tick, int interval)
{
    const EngineTables *tables = scratch->tables;
    if (voice->start != START_IN_THIS_TICK) {
        if (voice->moved) {
            drive_beams(voice, scratch, false, false);
            voice->due = due_frame(voice, tables, tick->onset);
        }
        if (voice->due >= tick->start + TICK) {
            voice->start = START_WAITING;
            return;
        }
    }
    const bool quick = voice->start == START_WAITING;
    if (voice->stale) {
        drive_beams(voice, scratch, true, quick);
    }
    for (int i = 0; i < voice->plan.count; i++) {
        Beam *beam = voice->beams[i];
        beam_filter_start(&beam->filter, &tables->bank, &beam->drive.filter, tables->rate);
    }
    voice->stride = quick ? SETTINGS_STRIDE : stride_for(voice, interval);
    voice->start = START_DONE;
}

/* Designs fall on multiples of the stride, so that machines which start at different times come to
 * agree. `number` counts the intervals. */
static void begin_interval(Voice *voice, VoiceScratch *scratch, int64_t number, int interval)
{
    const EngineTables *tables = scratch->tables;
    const bool wanted = voice->stale && !voice->leaving;
    const bool strayed = wanted && has_strayed(voice);
    if (strayed || (wanted && number % voice->stride == 0)) {
        const bool stood = vec_same(voice->pose.position, voice->designed.position);
        drive_beams(voice, scratch, true, false);
        voice->stride = stride_for(voice, interval);
        const int steps = strayed || stood ? 1 : voice->stride - (int)(number % voice->stride);
        for (int i = 0; i < voice->plan.count; i++) {
            Beam *beam = voice->beams[i];
            beam_filter_design(&beam->filter, &tables->bank, &beam->drive.filter, tables->rate,
                               steps);
        }
    }
    for (int i = 0; i < voice->plan.count; i++) {
        beam_filter_step(&voice->beams[i]->filter);
    }
}

static int64_t plan_late(Voice *voice, VoiceScratch *scratch, const VoiceTick *tick, bool refit)
{
    const LateSource source = {.space = &voice->plan.space,
                               .pose = &voice->pose,
                               .moved = voice->moved,
                               .refit = refit,
                               .tick_start = tick->start,
                               .onset = tick->onset,
                               .from = tick->from,
                               .to = tick->to};
    int64_t reach = 0;
    for (int i = 0; i < voice->late_count; i++) {
        const int64_t own = late_plan(voice->late[i], scratch->tables, scratch->fan, &source, i) +
                            scratch->tables->wave_history;
        reach = own > reach ? own : reach;
    }
    return reach;
}

int64_t voice_plan(Voice *voice, VoiceScratch *scratch, const VoiceTick *tick)
{
    const EngineTables *tables = scratch->tables;
    const int interval = tables_ticks(tables, INTERVAL_SECONDS);
    const int within = (int)(tick->turn % interval);
    int64_t reach = plan_late(voice, scratch, tick, within == 0);
    if (voice->start != START_DONE) {
        try_to_start(voice, scratch, tick, interval);
    } else if (within == 0) {
        begin_interval(voice, scratch, tick->turn / interval, interval);
    }
    if (voice->moved) {
        drive_beams(voice, scratch, false, false);
    }
    stopwatch_lap(&scratch->watch, STAGE_DRIVE);
    if (voice->start != START_DONE) {
        const int64_t own = voice->due - tick->onset + tables->ring;
        return own > reach ? own : reach;
    }

    const BeamTick beam_tick = {tick->start, tick->onset, tick->from, tick->to};
    for (int i = 0; i < voice->plan.count; i++) {
        Beam *beam = voice->beams[i];
        const int frames = beam_plan(beam, tables, &beam_tick);
        beam_filter_advance(&beam->filter, (float)(within + 1) / (float)interval, frames);
        scratch->filtered += frames;
        const int64_t own = tick->start - beam->oldest;
        reach = own > reach ? own : reach;
    }
    stopwatch_lap(&scratch->watch, STAGE_RAMPS);
    return reach;
}

void voice_fill(Voice *voice, VoiceScratch *scratch, const Input *input, int from, int to)
{
    for (int i = 0; voice->start == START_DONE && i < voice->plan.count; i++) {
        beam_fill(voice->beams[i], scratch->tables, input, to);
    }
    for (int i = 0; i < voice->late_count; i++) {
        late_render(voice->late[i], scratch->tables, input, from, to);
    }
}
