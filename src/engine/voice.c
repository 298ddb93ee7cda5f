#include "engine/voice.h"

/* The filters take a step towards their design once in each such interval. */
static const double INTERVAL_SECONDS = 0.021;

enum {
    LONGEST_STRIDE = 16, /* intervals between the designs of a source that moves little */
    MOST_STEPS = 4,      /* intervals to reach a design; a filter costs less once it rests */
    SETTINGS_STRIDE = 4, /* intervals over which the sources take up a change of the air */
};

/* A voice is driven only in every second tick while its step is less than this share of its leeway,
 * and it stays within this many metres of where it was foreseen: 1/140 of a frame at 48 kHz. */
static const double SLOW_SHARE = 0.1;
static const double FORESIGHT_METRES = 50e-6;

/* A change of the leeway by this share calls for a new design. */
static const double LEEWAY_CHANGE = 0.12;

static int fewer(int a, int b)
{
    return a < b ? a : b;
}

static void mark_stale(Voice *voice)
{
    voice->designs[BEAMS_DIRECT].stale = true;
    voice->designs[BEAMS_MIRRORS].stale = voice->plan.mirrors > 0;
}

static void design_soon(Voice *voice)
{
    for (int part = 0; part < BEAM_PARTS; part++) {
        voice->designs[part].stride = fewer(voice->designs[part].stride, SETTINGS_STRIDE);
    }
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
    voice->delays = *steering->delays;

    voice->wanted = beams_plan(venue, pose, steering->space, most).count;
    voice->plan = beams_plan(venue, pose, steering->space, (int)fmin(most, pool_allowance(pool)));
    pool_take(pool, voice->beams, voice->plan.count);
    for (int i = 0; i < voice->plan.count; i++) {
        voice->drives[i] = &voice->beams[i]->drive;
        voice->beams[i]->coarse = beams_part_of(venue, &voice->plan, i) == BEAMS_MIRRORS;
    }
    for (int part = 0; part < BEAM_PARTS; part++) {
        voice->designs[part] = (PartDesign){.stride = 1, .leeway = MAX_TRAVEL};
    }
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
        design_soon(voice);
    }
}

void voice_follow_delays(Voice *voice, const Steering *steering, double most)
{
    if (voice->delays.serial == steering->delays->serial) {
        return;
    }
    bool arrived = true;
    for (int i = 0; i < MAX_ARRAYS; i++) {
        const double wanted = steering->delays->metres[i];
        double *own = &voice->delays.metres[i];
        *own = clamp(wanted, *own - most, *own + most);
        arrived = arrived && *own == wanted;
    }
    voice->delays.serial = arrived ? steering->delays->serial : voice->delays.serial;
    voice->moved = true;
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

int voice_design_cycle(const EngineTables *tables)
{
    return LONGEST_STRIDE * tables_ticks(tables, INTERVAL_SECONDS);
}

typedef enum { DESIGN_NONE, DESIGN_QUICK, DESIGN_FULL } DesignKind;

static int part_count(const Voice *voice)
{
    return voice->plan.mirrors > 0 ? BEAM_PARTS : 1;
}

static void drive_part(Voice *voice, VoiceScratch *scratch, BeamPart part, const Pose *pose,
                       DesignKind kind)
{
    scratch->work.design = kind != DESIGN_NONE;
    scratch->work.quick = kind == DESIGN_QUICK;
    scratch->work.array_delays = voice->delays.metres;
    beams_drive_part(&scratch->work, &voice->plan, part, pose, voice->drives);
    for (int i = 0; kind == DESIGN_FULL && i < voice->plan.count; i++) {
        scratch->designs += beams_part_of(scratch->tables->venue, &voice->plan, i) == part;
    }
}

/* Sets the aim of all beams. */
static void drive_beams(Voice *voice, VoiceScratch *scratch, const Pose *pose, DesignKind kind)
{
    for (int part = 0; part < part_count(voice); part++) {
        drive_part(voice, scratch, part, pose, kind);
    }
    for (int i = 0; i < voice->plan.count; i++) {
        voice->drives[i]->base -= voice->lead;
        voice->beams[i]->driven = true;
    }
    voice->moved = false;
}

/* After a design, once the beams are driven: notes how long it will hold. */
static void note_design(Voice *voice, const EngineTables *tables, BeamPart part, bool final)
{
    const double leeway = beams_leeway(tables->venue, &voice->plan, part, voice->drives);
    voice->designs[part] = (PartDesign){.stale = !final,
                                        .stride = stride_for(voice, tables, leeway),
                                        .leeway = leeway,
                                        .pose = voice->pose};
}

static void design_beams(Voice *voice, VoiceScratch *scratch, DesignKind kind)
{
    drive_beams(voice, scratch, &voice->pose, kind);
    for (int part = 0; part < part_count(voice); part++) {
        note_design(voice, scratch->tables, part, kind == DESIGN_FULL);
    }
    if (kind == DESIGN_QUICK) {
        design_soon(voice);
    }
}

void voice_design(Voice *voice, VoiceScratch *scratch)
{
    design_beams(voice, scratch, DESIGN_FULL);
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
            drive_beams(voice, scratch, &voice->pose, DESIGN_NONE);
            voice->due = due_frame(voice, tables, tick->onset);
        }
        if (voice->due >= tick->start + TICK) {
            voice->start = START_WAITING;
            return;
        }
    }
    if (voice->designs[BEAMS_DIRECT].stale) {
        design_beams(voice, scratch, voice->start == START_WAITING ? DESIGN_QUICK : DESIGN_FULL);
    } else if (voice->moved) {
        drive_beams(voice, scratch, &voice->pose, DESIGN_NONE);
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

/* Gives a part's filters a design for where the source will be when they reach it. They take as
 * long for that as the design took to become due, and so move evenly. Returns whether it is final:
 * for the pose that the source has now. The beams must be driven again afterwards. */
static bool design_ahead(Voice *voice, VoiceScratch *scratch, BeamPart part, int interval)
{
    const EngineTables *tables = scratch->tables;
    const int steps = fewer(voice->designs[part].stride, voice->designs[part].age + 1);
    Pose pose = voice->pose;
    const Vec way = vec_scale(voice->velocity, steps * interval);
    if (steps > 1 && vec_length(way) < voice->designs[part].leeway) {
        pose.position = vec_add(pose.position, way);
    }
    drive_part(voice, scratch, part, &pose, DESIGN_FULL);
    for (int i = 0; i < voice->plan.count; i++) {
        Beam *beam = voice->beams[i];
        if (beams_part_of(tables->venue, &voice->plan, i) == part) {
            beam_filter_design(&beam->filter, &tables->bank, &beam->drive.filter, tables->rate,
                               steps);
        }
    }
    voice->moved = true;
    voice->ahead = false;
    return vec_same(pose.position, voice->pose.position);
}

static bool moves_slowly(const Voice *voice)
{
    const double leeway =
        fmin(voice->designs[BEAMS_DIRECT].leeway, voice->designs[BEAMS_MIRRORS].leeway);
    return voice->only_moved && vec_length(voice->velocity) < SLOW_SHARE * leeway;
}

/* Drives a voice that has started, if it needs that. A slow one is driven in the even ticks, for
 * where it will be after the next, and its beams go there along a curve. */
static void drive_running(Voice *voice, VoiceScratch *scratch, int64_t turn)
{
    const bool as_foreseen = voice->ahead && voice->only_moved &&
                             vec_distance(voice->pose.position, voice->foreseen) < FORESIGHT_METRES;
    voice->ahead = turn % 2 == 0 && moves_slowly(voice);
    if (voice->ahead) {
        Pose pose = voice->pose;
        pose.position = vec_add(pose.position, vec_add(voice->velocity, voice->acceleration));
        drive_beams(voice, scratch, &pose, DESIGN_NONE);
        voice->foreseen = pose.position;
        voice->moved = true;
    } else if (voice->moved && !as_foreseen) {
        drive_beams(voice, scratch, &voice->pose, DESIGN_NONE);
    }
}

static void begin_interval(Voice *voice, VoiceScratch *scratch, int64_t turn, int interval)
{
    bool due[BEAM_PARTS] = {false};
    bool final[BEAM_PARTS] = {false};
    for (int part = 0; part < part_count(voice); part++) {
        due[part] = design_is_due(voice, scratch->tables->venue, part, turn / interval);
        final[part] = due[part] && design_ahead(voice, scratch, part, interval);
    }
    drive_running(voice, scratch, turn);
    for (int part = 0; part < part_count(voice); part++) {
        if (due[part]) {
            note_design(voice, scratch->tables, part, final[part]);
        } else {
            voice->designs[part].age = fewer(voice->designs[part].age + 1, MOST_STEPS - 1);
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
        try_to_start(voice, scratch, tick);
    } else if (within == 0) {
        begin_interval(voice, scratch, tick->turn, interval);
    } else {
        drive_running(voice, scratch, tick->turn);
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
        late_render(voice->late[i], scratch->tables, &scratch->late, input, from, to);
    }
}
