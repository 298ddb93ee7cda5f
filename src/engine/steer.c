#include "engine/steer.h"

#include "dsp/farrow.h"
#include "engine/changes.h"
#include "engine/starts.h"
#include "model/units.h"

enum { AHEAD = 2 }; /* sources by which memory is fetched early */

static double transport_at(const Engine *engine, int64_t frame)
{
    const double elapsed = (double)(frame - engine->transport.frame) / engine->info.rate;
    return engine->transport.seconds + (engine->transport.rolling ? elapsed : 0);
}

static void move_sources(Engine *engine, int64_t start)
{
    const EngineTables *tables = engine->tables;
    changes_apply(engine, start);
    beds_steer(engine->beds, start);
    const Tick tick = {.venue = tables->venue,
                       .acoustics = &engine->acoustics,
                       .rate = tables->rate,
                       .end = start + TICK,
                       .lead = INPUT_DELAY + FARROW_DELAY + tables->prefilter_delay +
                               (tables->venue->predelay + tables->venue->lift) *
                                   tables->frames_per_metre,
                       .transport = transport_at(engine, start + TICK),
                       .located = engine->transport.located,
                       .fresh = start == 0};
    engine->transport.located = false;
    engine->reverberant = reverb_begin(engine->reverb, start);
    for (int i = 0; i < engine->info.sources; i++) {
        Pose *pose = &engine->motions[i].pose;
        const Track *track = &engine->tracks[i];
        if (i + AHEAD < engine->info.sources) {
            prefetch(&engine->motions[i + AHEAD], offsetof(Motion, sends.aims));
        }
        track_prefetch_steer(track);
        motion_advance(&engine->motions[i], &tick);
        pose->design_lead = track->awake ? track->design_lead : engine->transport.lead;
        filtering_steer(engine->filtering, i, &engine->tracks[i].input, start);
        if (engine->reverberant) {
            reverb_steer(engine->reverb, i, pose, &engine->tracks[i].input, start);
        }
    }
    if (engine->role.publish) {
        engine->role.publish(engine->role_state, start);
    }
}

void steer_tick(Engine *engine, int64_t start)
{
    if (engine->info.role != ROLE_FOLLOWER) {
        move_sources(engine, start);
    }
    for (int i = 0; i < engine->info.sources; i++) {
        const Vec position = engine_pose(engine, i)->position;
        atomic_store_explicit(&engine->positions[i].x, position.x, memory_order_relaxed);
        atomic_store_explicit(&engine->positions[i].y, position.y, memory_order_relaxed);
        atomic_store_explicit(&engine->positions[i].z, position.z, memory_order_relaxed);
    }
    const Steering steering = engine_steering(engine, start);
    for (int i = 0; i < engine->track_count; i++) {
        track_steer(&engine->tracks[i], &steering, engine_pose(engine, i));
    }
    fan_steer(&engine->fan, &steering);
    starts_grant(engine, &steering);
}

static void take_sources(Engine *engine)
{
    const Stretch *stretch = &engine->stretch;
    const int64_t start = stretch->tick_start;
    const int frames = stretch->to - stretch->from;
    const int sources = engine->info.sources;
    unsigned nonfinite = 0;
    filtering_begin(engine->filtering);
    for (int i = 0; i < sources; i++) {
        Input *input = &engine->tracks[i].input;
        if (i + AHEAD < sources) {
            input_prefetch(&engine->tracks[i + AHEAD].input, engine->inputs[i + AHEAD],
                           engine->input_offset, start + stretch->from, frames);
        }
        nonfinite += input_take(input, engine->inputs[i], engine->input_offset,
                                start + stretch->from, frames, stretch->fall);
        filtering_take(engine->filtering, i, input, stretch);
    }
    count(&engine->nonfinite, nonfinite);
    beds_mix(engine->beds, start, stretch->from, stretch->to);
    for (int i = 0; engine->reverberant && i < sources; i++) {
        reverb_feed(engine->reverb, i, &engine->tracks[i].input, start, stretch->from, stretch->to);
    }

    const float(*waves)[TICK] = reverb_run(engine->reverb, start, stretch->from, stretch->to);
    for (int i = 0; i < REVERB_WAVES; i++) {
        input_put(&engine->tracks[sources + i].input, waves ? waves[i] : NULL,
                  start + stretch->from, frames);
    }
    if (engine->role.send) {
        engine->role.send(engine->role_state, stretch);
    }
}

static void take_link(Engine *engine)
{
    const Stretch *stretch = &engine->stretch;
    for (int i = 0; i < engine->track_count; i++) {
        const float *signal = engine->role.signal(engine->role_state, i);
        input_put(&engine->tracks[i].input, signal ? signal + stretch->from : NULL,
                  stretch->tick_start + stretch->from, stretch->to - stretch->from);
    }
}

void steer_inputs(Engine *engine)
{
    if (engine->info.role == ROLE_FOLLOWER) {
        take_link(engine);
    } else {
        take_sources(engine);
    }
    const Steering steering = engine_steering(engine, engine->stretch.tick_start);
    starts_wake(engine, &steering);
}

void engine_transport(Engine *engine, double seconds, bool rolling)
{
    const int64_t frame = (int64_t)engine->frames;
    engine->transport.located |= fabs(seconds - transport_at(engine, frame)) > 0.001;
    engine->transport.seconds = seconds;
    engine->transport.frame = frame;
    engine->transport.rolling = rolling;
    if (rolling) {
        const int64_t ticks = llround((seconds * engine->info.rate - (double)frame) / TICK);
        const int cycle = voice_design_cycle(engine->tables);
        engine->transport.lead = (unsigned short)((ticks % cycle + cycle) % cycle);
    }
}
