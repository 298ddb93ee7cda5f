#include "engine/track.h"

#include "model/units.h"

static const double FADE_SECONDS = 0.04;

/* Metres, or lengths of a unit vector: poses that differ by less add in phase. */
static const double ALIKE = 0.1;

/* A fixed track takes up a new delay of an array by playing this much faster or slower. */
static const double DELAY_SLEW = 0.01;

void track_fix(Track *track, const Steering *steering, VoiceScratch *scratch, const Pose *pose)
{
    Voice *voice = &track->voices[track->current];
    track->fixed = true;
    /* It keeps its beams for good, so it takes none of those that the sources share. */
    voice_begin(voice, steering, pose, steering->pool->least);
    for (int i = 0; i < voice->plan.count; i++) {
        voice->beams[i]->coarse = true;
    }
    voice_design(voice, scratch);
    voice_pause(voice);
}

static bool sound_alike(const Pose *a, const Pose *b)
{
    return a->type == b->type && a->doppler == b->doppler && a->delay == b->delay &&
           vec_distance(a->position, b->position) < ALIKE &&
           (a->type == SOURCE_POINT || vec_distance(a->direction, b->direction) < ALIKE);
}

int64_t track_end(const Track *track, const EngineTables *tables)
{
    return track->input.last_sound + track->reach + tables->ring_out;
}

static void fall_asleep(Track *track, Pool *pool)
{
    track->awake = false;
    track->jump_age = 0;
    if (track->fixed) {
        voice_pause(&track->voices[track->current]);
        return;
    }
    for (int v = 0; v < VOICES; v++) {
        voice_end(&track->voices[v], pool);
    }
}

static bool needs_new_voice(const Voice *voice, const Steering *steering, const Pose *pose)
{
    return voice->pose.epoch != pose->epoch ||
           (pose->reflects && voice->walls_serial != steering->walls_serial) ||
           voice->delays.serial != steering->delays->serial ||
           voice_can_improve(voice, steering->pool);
}

void track_steer(Track *track, const Steering *steering, const Pose *pose)
{
    track->design_lead = pose->design_lead;
    if (!track->awake) {
        return;
    }
    if (steering->tick_start >= track_end(track, steering->tables)) {
        fall_asleep(track, steering->pool);
        return;
    }
    Voice *voice = &track->voices[track->current];
    Voice *other = &track->voices[!track->current];
    if (voice_is_used(other) && track->fade >= tables_ticks(steering->tables, FADE_SECONDS)) {
        voice_end(other, steering->pool);
    }
    if (voice_is_used(other)) {
        track->fade++;
        voice_steer(other, steering, pose);
    }
    voice_steer(voice, steering, pose);
    if (track->fixed) {
        voice_follow_delays(voice, steering,
                            DELAY_SLEW * TICK / steering->tables->frames_per_metre);
    }
    voice->leaving = !track->fixed && needs_new_voice(voice, steering, pose);
    track->jump_age = voice->leaving ? track->jump_age + 1 : 0;
}

void track_jump(Track *track, const Steering *steering, const Pose *pose)
{
    track->alike = sound_alike(&track->voices[track->current].pose, pose);
    track->current = !track->current;
    track->fade = 1;
    track->jump_age = 0;
    Voice *voice = &track->voices[track->current];
    voice_begin(voice, steering, pose, MAX_BEAMS);
    voice->start = START_IN_THIS_TICK;
}

void track_wake(Track *track, const Steering *steering, const Pose *pose, int64_t onset)
{
    Voice *voice = &track->voices[track->current];
    track->awake = true;
    track->onset = onset;
    track->planned = -1;
    if (track->fixed) {
        voice_steer(voice, steering, pose);
        voice_follow_delays(voice, steering, MAX_TRAVEL);
    } else {
        voice_begin(voice, steering, pose, MAX_BEAMS);
    }
}

/* A voice's gain after `ticks` of the crossfade. */
static float fade_gain(const Track *track, const EngineTables *tables, int voice, int ticks)
{
    if (!voice_is_used(&track->voices[!track->current])) {
        return 1;
    }
    const double done = smoothstep(ticks, 0, tables_ticks(tables, FADE_SECONDS));
    const double share = voice == track->current ? done : 1 - done;
    return (float)(track->alike ? share : sin(M_PI / 2 * share));
}

static void plan_tick(Track *track, VoiceScratch *scratch, int64_t tick_start)
{
    track->reach = 0;
    for (int v = 0; v < VOICES; v++) {
        if (voice_is_used(&track->voices[v])) {
            const VoiceTick tick = {.start = tick_start,
                                    .turn = tick_start / TICK + track->design_lead + track->number,
                                    .onset = track->onset,
                                    .from = fade_gain(track, scratch->tables, v, track->fade - 1),
                                    .to = fade_gain(track, scratch->tables, v, track->fade)};
            const int64_t reach = voice_plan(&track->voices[v], scratch, &tick);
            track->reach = reach > track->reach ? reach : track->reach;
        }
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

void track_render(Track *track, VoiceScratch *scratch, int64_t tick_start, int from, int to)
{
    if (!track->awake) {
        return;
    }
    const Voice *voice = &track->voices[track->current];
    beam_prefetch_fill(voice->beams[0], scratch->tables, &track->input, to);
    if (track->planned != tick_start) {
        plan_tick(track, scratch, tick_start);
    }
    for (int v = 0; v < VOICES; v++) {
        voice_fill(&track->voices[v], scratch, &track->input, from, to);
    }
    stopwatch_lap(&scratch->watch, STAGE_FILTERS);
}

int track_list(const Track *track, SoundingBeam *list)
{
    int count = 0;
    for (int v = 0; track->awake && v < VOICES; v++) {
        const Voice *voice = &track->voices[v ^ track->current];
        for (int i = 0; i < voice->plan.count; i++) {
            if (voice->beams[i]->pair_count > 0) {
                list[count++] = beam_sounding(voice->beams[i]);
            }
        }
    }
    return count;
}
