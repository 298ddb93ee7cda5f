#include "engine/track.h"

#include "model/units.h"

static const double FADE_SECONDS = 0.04;
static const double DESIGN_SECONDS = 0.021;

/* Designs are costly. A source that moves little for its distance takes several intervals in one
 * stride. */
enum { LONGEST_STRIDE = 4 };

static int ticks_in(const EngineTables *tables, double seconds)
{
    return (int)lround(seconds * tables->rate / TICK);
}

static bool same_numbers(const Pose *a, const Pose *b)
{
    return memcmp(a, b, offsetof(Pose, type)) == 0;
}

static void move_voice(Voice *voice, const Pose *pose)
{
    voice->velocity = vec_sub(pose->position, voice->pose.position);
    if (!same_numbers(&voice->pose, pose)) {
        voice->pose = *pose;
        voice->moved = voice->stale = true;
    }
}

/* A voice whose epoch is over keeps its speed, for a sudden stop would be heard. */
static void coast(Voice *voice)
{
    Pose pose = voice->pose;
    pose.position = vec_add(pose.position, voice->velocity);
    move_voice(voice, &pose);
}

static void start_voice(Voice *voice, const Steering *steering, const Pose *pose)
{
    const Venue *venue = steering->tables->venue;
    voice->pose = *pose;
    voice->velocity = (Vec){0};
    voice->wanted = beams_plan(venue, pose, steering->space, MAX_BEAMS).count;
    voice->plan = beams_plan(venue, pose, steering->space, pool_allowance(steering->pool));
    pool_take(steering->pool, voice->beams, voice->plan.count);
    if (voice->plan.count < voice->wanted) {
        steering->pool->shortages++;
    }
}

static void end_voice(Voice *voice, Pool *pool)
{
    if (voice->plan.count > 0) {
        pool_give(pool, voice->beams, voice->plan.count);
        voice->plan.count = 0;
    }
}

static bool sound_alike(const Pose *a, const Pose *b)
{
    return a->type == b->type && a->doppler == b->doppler &&
           vec_distance(a->position, b->position) < 0.1 &&
           (a->type == SOURCE_POINT || vec_distance(a->direction, b->direction) < 0.1);
}

int64_t track_end(const Track *track, const EngineTables *tables)
{
    return track->input.last_sound + track->reach + tables->ring_out;
}

void track_steer(Track *track, const Steering *steering, const Pose *pose)
{
    if (!track->awake) {
        return;
    }
    Voice *voice = &track->voices[track->current];
    Voice *other = &track->voices[!track->current];
    if (steering->tick_start >= track_end(track, steering->tables)) {
        track->awake = false;
        end_voice(voice, steering->pool);
        end_voice(other, steering->pool);
        return;
    }
    if (track->fade >= ticks_in(steering->tables, FADE_SECONDS)) {
        end_voice(other, steering->pool);
    }
    track->fade += other->plan.count > 0;

    /* A voice that went short of beams starts again once there are enough. */
    const bool current = voice->pose.epoch == pose->epoch;
    const bool better =
        voice->plan.count < voice->wanted && voice->wanted <= pool_allowance(steering->pool);
    if ((!current || better) && other->plan.count == 0) {
        start_voice(other, steering, pose);
        track->alike = sound_alike(&voice->pose, pose);
        track->current = !track->current;
        track->fade = 1;
    } else if (current) {
        move_voice(voice, pose);
    } else {
        coast(voice); /* the new epoch waits for the fade in hand */
    }
    if (track->voices[!track->current].plan.count > 0) {
        coast(&track->voices[!track->current]);
    }
}

void track_wake(Track *track, const Steering *steering, const Pose *pose)
{
    if (!track->awake && track->input.last_sound > steering->tick_start) {
        track->awake = true;
        track->planned = -1;
        start_voice(&track->voices[track->current], steering, pose);
    }
}

/* A voice's gain after `ticks` of the crossfade. */
static float fade_gain(const Track *track, const EngineTables *tables, int voice, int ticks)
{
    if (track->voices[!track->current].plan.count == 0) {
        return 1;
    }
    const double done = smoothstep(ticks, 0, ticks_in(tables, FADE_SECONDS));
    const double share = voice == track->current ? done : 1 - done;
    return (float)(track->alike ? share : sin(M_PI / 2 * share));
}

/* Whether the voice has done more since its last design than its stride allowed for. */
static bool has_strayed(const Voice *voice)
{
    Pose pose = voice->pose;
    pose.position = voice->designed.position;
    return !same_numbers(&pose, &voice->designed) ||
           vec_distance(voice->pose.position, pose.position) > 2 * voice->leeway;
}

/* Every stride ends on a multiple of itself, so machines that start at different times agree. */
static int stride_from(const Voice *voice, int64_t turn, int interval)
{
    const double step = vec_length(voice->velocity) * interval;
    int stride = LONGEST_STRIDE;
    while (stride > 1 && (turn % (stride * interval) != 0 || stride * step >= voice->leeway)) {
        stride /= 2;
    }
    return stride;
}

/* `turn` counts ticks, and a design can fall on every `interval` of them. */
static void drive_voice(Voice *voice, Work *work, int64_t turn, int interval)
{
    const bool starting = !voice->beams[0]->running;
    const bool due = !starting && voice->stale && turn % interval == 0;
    const bool strayed = due && has_strayed(voice);
    work->design = starting || strayed || (due && turn % (voice->stride * interval) == 0);
    if (!work->design && !voice->moved) {
        return;
    }
    Drive *drives[MAX_BEAMS];
    for (int i = 0; i < voice->plan.count; i++) {
        drives[i] = &voice->beams[i]->drive;
    }
    beams_drive(work, &voice->plan, &voice->pose, drives);
    voice->moved = false;
    if (work->design) {
        voice->stale = false;
        voice->designed = voice->pose;
        voice->leeway = beams_leeway(&voice->plan, drives);
        voice->stride = starting || strayed ? 1 : stride_from(voice, turn, interval);
    }
}

static void design_voice(Voice *voice, const EngineTables *tables, bool designed)
{
    for (int i = 0; i < voice->plan.count; i++) {
        Beam *beam = voice->beams[i];
        if (!beam->running) {
            beam_filter_start(&beam->filter, &tables->bank, &beam->drive.filter, tables->rate);
            continue;
        }
        if (designed) {
            beam_filter_design(&beam->filter, &tables->bank, &beam->drive.filter, tables->rate,
                               voice->stride);
        }
        beam_filter_step(&beam->filter);
    }
}

static void plan_tick(Track *track, const EngineTables *tables, Work *work, Stopwatch *watch,
                      int64_t tick_start)
{
    const int interval = ticks_in(tables, DESIGN_SECONDS);
    const int64_t turn = tick_start / TICK + track->number;
    const int since_design = (int)(turn % interval);
    track->reach = 0;
    for (int v = 0; v < VOICES; v++) {
        Voice *voice = &track->voices[v];
        if (voice->plan.count == 0) {
            continue;
        }
        drive_voice(voice, work, turn, interval);
        if (since_design == 0 || work->design) {
            design_voice(voice, tables, work->design);
        }
        stopwatch_lap(watch, STAGE_DRIVE);
        const float from = fade_gain(track, tables, v, track->fade - 1);
        const float to = fade_gain(track, tables, v, track->fade);
        for (int i = 0; i < voice->plan.count; i++) {
            Beam *beam = voice->beams[i];
            const int frames = beam_plan(beam, tables, tick_start, from, to);
            beam_filter_advance(&beam->filter, (float)(since_design + 1) / (float)interval, frames);
            const int64_t reach = tick_start - beam->oldest;
            track->reach = reach > track->reach ? reach : track->reach;
        }
        stopwatch_lap(watch, STAGE_RAMPS);
    }
    track->planned = tick_start;
}

void track_prefetch_steer(const Track *track)
{
    prefetch(track, offsetof(Track, voices[0].plan.space));
    prefetch(&track->voices[1], offsetof(Voice, plan.space));
    prefetch(track->voices[0].beams, 1);
    prefetch(track->voices[1].beams, 1);
}

void track_prefetch(const Track *track, const EngineTables *tables)
{
    if (track->awake) {
        beam_prefetch(track->voices[track->current].beams[0], tables);
    }
}

void track_render(Track *track, const EngineTables *tables, Work *work, Stopwatch *watch,
                  int64_t tick_start, int frames)
{
    if (!track->awake) {
        return;
    }
    const Voice *voice = &track->voices[track->current];
    beam_prefetch_fill(voice->beams[0], tables, &track->input, frames);
    if (track->planned != tick_start) {
        plan_tick(track, tables, work, watch, tick_start);
    }
    for (int v = 0; v < VOICES; v++) {
        for (int i = 0; i < track->voices[v].plan.count; i++) {
            beam_fill(track->voices[v].beams[i], tables, &track->input, frames);
        }
    }
    stopwatch_lap(watch, STAGE_FILTERS);
}

int track_list(const Track *track, const Beam **list)
{
    int count = 0;
    for (int v = 0; track->awake && v < VOICES; v++) {
        const Voice *voice = &track->voices[v ^ track->current];
        for (int i = 0; i < voice->plan.count; i++) {
            if (voice->beams[i]->pair_count > 0) {
                list[count++] = voice->beams[i];
            }
        }
    }
    return count;
}
