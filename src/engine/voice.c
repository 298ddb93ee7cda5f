#include "engine/voice.h"

/* The filters take a step towards their design once in each such interval. */
static const double INTERVAL_SECONDS = 0.021;

enum {
    LONGEST_STRIDE = 16, /* intervals between the designs of a source that moves little */
    SETTINGS_STRIDE = 4, /* intervals over which the sources take up a change of the air */
};

/* A voice is driven only in every second tick while its step is less than this share of its leeway,
 * and it stays within this many metres of where it was foreseen: 1/140 of a frame at 48 kHz. */
static const double SLOW_SHARE = 0.1;
static const double FORESIGHT_METRES = 50e-6;

/* A change of the leeway by this share calls for a new design. */
static const double LEEWAY_CHANGE = 0.12;

static void mark_stale(Voice *voice)
{
    voice->designs[BEAMS_DIRECT].stale = true;
    voice->designs[BEAMS_MIRRORS].stale = voice->plan.mirrors > 0;
}

static int late_wanted(const Pose *pose, const Space *space)
{
    return pose->reflects && pose->type == SOURCE_POINT ? space->late_count : 0;
}

void voice_begin(Voice *voice, const Steering *steering, const Pose *pose, int most)
{
    const Venue *venue = steering->tables->venue;
    Pool *pool = steering->pool;
    voice->pose = *pose;
    voice->velocity = voice->acceleration = (Vec){0};
    voice->moved = true;
    voice->ahead = voice->only_moved = voice->leaving = false;
    voice->start = START_WAITING;
    voice->walls_serial = steering->walls_serial;
    voice->settings_serial = steering->settings_serial;

    voice->wanted = beams_plan(venue, pose, steering->space, most).count;
    voice->plan = beams_plan(venue, pose, steering->space, (int)fmin(most, pool_allowance(pool)));
    pool_take(pool, voice->beams, voice->plan.count);
    for (int i = 0; i < voice->plan.count; i++) {
        voice->drives[i] = &voice->beams[i]->drive;
    }
    voice->designs[BEAMS_MIRRORS].leeway = MAX_TRAVEL;
    mark_stale(voice);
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

_Static_assert(offsetof(Pose, position) == 0, "the settings follow the position");

/* Compares the numbers that change smoothly, apart from the position. */
static bool same_settings(const Pose *a, const Pose *b)
{
    return memcmp((const char *)a + sizeof(Vec), (const char *)b + sizeof(Vec),
                  offsetof(Pose, type) - sizeof(Vec)) == 0;
}

static void move(Voice *voice, const Pose *pose)
{
    const Vec velocity = vec_sub(pose->position, voice->pose.position);
    voice->acceleration = vec_sub(velocity, voice->velocity);
    voice->velocity = velocity;
    const bool same = same_settings(&voice->pose, pose);
    const bool stands = vec_same(pose->position, voice->pose.position);
    voice->only_moved = same && !stands;
    if (!same || !stands) {
        voice->pose = *pose;
        voice->moved = true;
        mark_stale(voice);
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
        voice->only_moved = false;
        if (voice->pose.type == SOURCE_POINT) { /* walls and air spare the others */
            mark_stale(voice);
        }
        for (int part = 0; part < BEAM_PARTS; part++) {
            int *stride = &voice->designs[part].stride;
            *stride = *stride < SETTINGS_STRIDE ? *stride : SETTINGS_STRIDE;
        }
    }
}

/* The longest stride, a power of two, in which the voice stays within a leeway. */
static int stride_for(const Voice *voice, const EngineTables *tables, double leeway)
{
    const double step = vec_length(voice->velocity) * tables_ticks(tables, INTERVAL_SECONDS);
    int stride = LONGEST_STRIDE;
    while (stride > 1 && stride * step >= leeway) {
        stride /= 2;
    }
    return stride;
}

typedef enum { DESIGN_NONE, DESIGN_QUICK, DESIGN_FULL } DesignKind;

/* Drives all beams for `pose`, and designs the filters of each part as `kinds` says. */
static void drive_beams(Voice *voice, VoiceScratch *scratch, const Pose *pose,
                        const DesignKind kinds[BEAM_PARTS])
{
    const EngineTables *tables = scratch->tables;
    Drive *const *drives = voice->drives;
    for (BeamPart part = 0; part < (voice->plan.mirrors > 0 ? BEAM_PARTS : 1); part++) {
        scratch->work.design = kinds[part] != DESIGN_NONE;
        scratch->work.quick = kinds[part] == DESIGN_QUICK;
        beams_drive_part(&scratch->work, &voice->plan, part, pose, drives);
        if (scratch->work.design) {
            const bool quick = scratch->work.quick;
            const double leeway = beams_leeway(tables->venue, &voice->plan, part, drives);
            const int stride = stride_for(voice, tables, leeway);
            voice->designs[part] =
                (PartDesign){.stale = quick,
                             .stride = quick && stride > SETTINGS_STRIDE ? SETTINGS_STRIDE : stride,
                             .leeway = leeway,
                             .pose = *pose};
        }
    }
    const bool counted = kinds[BEAMS_DIRECT] == DESIGN_FULL || kinds[BEAMS_MIRRORS] == DESIGN_FULL;
    for (int i = 0; i < voice->plan.count; i++) {
        drives[i]->base -= voice->lead;
        voice->beams[i]->driven = true;
        scratch->designs +=
            counted && kinds[beams_part_of(tables->venue, &voice->plan, i)] == DESIGN_FULL;
    }
    voice->moved = false;
}

static const DesignKind NO_DESIGN[BEAM_PARTS] = {DESIGN_NONE, DESIGN_NONE};
static const DesignKind QUICK_DESIGN[BEAM_PARTS] = {DESIGN_QUICK, DESIGN_QUICK};
static const DesignKind FULL_DESIGN[BEAM_PARTS] = {DESIGN_FULL, DESIGN_FULL};

void voice_design(Voice *voice, VoiceScratch *scratch)
{
    drive_beams(voice, scratch, &voice->pose, FULL_DESIGN);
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
static void try_to_start(Voice *voice, VoiceScratch *scratch, const VoiceTick *tick)
{
    const EngineTables *tables = scratch->tables;
    if (voice->start != START_IN_THIS_TICK) {
        if (voice->moved) {
            drive_beams(voice, scratch, &voice->pose, NO_DESIGN);
            voice->due = due_frame(voice, tables, tick->onset);
        }
        if (voice->due >= tick->start + TICK) {
            voice->start = START_WAITING;
            return;
        }
    }
    if (voice->designs[BEAMS_DIRECT].stale) {
        drive_beams(voice, scratch, &voice->pose,
                    voice->start == START_WAITING ? QUICK_DESIGN : FULL_DESIGN);
    } else if (voice->moved) {
        drive_beams(voice, scratch, &voice->pose, NO_DESIGN);
    }
    for (int i = 0; i < voice->plan.count; i++) {
        Beam *beam = voice->beams[i];
        beam_filter_start(&beam->filter, &tables->bank, &beam->drive.filter, tables->rate);
    }
    voice->start = START_DONE;
}

/* Designs fall on multiples of the stride, so that machines which start at different times come to
 * agree, or sooner if the source has changed more than its stride allowed for. `number` counts the
 * intervals. */
static bool design_is_due(const Voice *voice, const Venue *venue, BeamPart part, int64_t number)
{
    const PartDesign *design = &voice->designs[part];
    if (!design->stale || voice->leaving) {
        return false;
    }
    if (number % design->stride == 0 || !same_settings(&voice->pose, &design->pose) ||
        vec_distance(voice->pose.position, design->pose.position) > 2 * design->leeway) {
        return true;
    }
    const double leeway = beams_leeway(venue, &voice->plan, part, voice->drives);
    return fabs(leeway - design->leeway) > LEEWAY_CHANGE * design->leeway;
}

static void step_filters(Voice *voice, const EngineTables *tables,
                         const DesignKind kinds[BEAM_PARTS])
{
    for (int i = 0; i < voice->plan.count; i++) {
        Beam *beam = voice->beams[i];
        if (kinds[beams_part_of(tables->venue, &voice->plan, i)] != DESIGN_NONE) {
            beam_filter_design(&beam->filter, &tables->bank, &beam->drive.filter, tables->rate);
        }
        beam_filter_step(&beam->filter);
    }
}

static bool moves_slowly(const Voice *voice)
{
    const double leeway =
        fmin(voice->designs[BEAMS_DIRECT].leeway, voice->designs[BEAMS_MIRRORS].leeway);
    return voice->only_moved && vec_length(voice->velocity) < SLOW_SHARE * leeway;
}

/* Drives a voice that has started, if it needs that. A slow one is driven in the even ticks, for
 * where it will be after the next, and its beams go there along a curve. */
static void drive_running(Voice *voice, VoiceScratch *scratch, int64_t turn,
                          const DesignKind kinds[BEAM_PARTS])
{
    const bool designs = kinds[BEAMS_DIRECT] != DESIGN_NONE || kinds[BEAMS_MIRRORS] != DESIGN_NONE;
    const bool as_foreseen = voice->ahead && voice->only_moved &&
                             vec_distance(voice->pose.position, voice->foreseen) < FORESIGHT_METRES;
    voice->ahead = turn % 2 == 0 && moves_slowly(voice);
    if (voice->ahead) {
        Pose pose = voice->pose;
        pose.position = vec_add(pose.position, vec_add(voice->velocity, voice->acceleration));
        drive_beams(voice, scratch, &pose, kinds);
        voice->foreseen = pose.position;
        voice->moved = true;
        mark_stale(voice);
    } else if (designs || (voice->moved && !as_foreseen)) {
        drive_beams(voice, scratch, &voice->pose, kinds);
    }
}

static void drive_and_design(Voice *voice, VoiceScratch *scratch, int64_t turn, int interval)
{
    if (turn % interval != 0) {
        drive_running(voice, scratch, turn, NO_DESIGN);
        return;
    }
    DesignKind kinds[BEAM_PARTS];
    for (int part = 0; part < BEAM_PARTS; part++) {
        const bool due = design_is_due(voice, scratch->tables->venue, part, turn / interval);
        kinds[part] = due ? DESIGN_FULL : DESIGN_NONE;
    }
    drive_running(voice, scratch, turn, kinds);
    step_filters(voice, scratch->tables, kinds);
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
        try_to_start(voice, scratch, tick);
    } else {
        drive_and_design(voice, scratch, tick->turn, interval);
    }
    stopwatch_lap(&scratch->watch, STAGE_DRIVE);
    if (voice->start != START_DONE) {
        const int64_t own = voice->due - tick->onset + tables->ring;
        return own > reach ? own : reach;
    }

    const BeamTick beam_tick = {tick->start, tick->onset, tick->from, tick->to, voice->ahead};
    for (int i = 0; i < voice->plan.count; i++) {
        Beam *beam = voice->beams[i];
        if (i + 1 < voice->plan.count) {
            beam_prefetch(voice->beams[i + 1], tables);
        }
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
        if (i + 1 < voice->plan.count) {
            beam_prefetch_fill(voice->beams[i + 1], scratch->tables, input, to);
        }
        beam_fill(voice->beams[i], scratch->tables, input, to);
    }
    for (int i = 0; i < voice->late_count; i++) {
        if (i + 1 < voice->late_count) {
            late_prefetch(voice->late[i + 1], input);
        }
        late_render(voice->late[i], scratch->tables, input, from, to);
    }
}
