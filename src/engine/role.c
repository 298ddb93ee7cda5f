#include "engine/role.h"

#include "engine/changes.h"

void *engine_role_state(const Engine *engine)
{
    return engine->role_state;
}

int engine_track_count(const Engine *engine)
{
    return engine->track_count;
}

Outputs *engine_outputs(const Engine *engine)
{
    return engine->outputs;
}

const float *engine_history(const Engine *engine, int track, int64_t frame, int *frames)
{
    return input_history(&engine->tracks[track].input, frame, frames);
}

const Acoustics *engine_acoustics(const Engine *engine)
{
    return &engine->acoustics;
}

SourceState engine_source_state(const Engine *engine, int source)
{
    const Track *track = &engine->tracks[source];
    const Voice *voice = &track->voices[track->current];
    const Pose *pose = &engine->motions[source].pose;
    const bool settled = track->awake && voice->pose.epoch == pose->epoch;
    return (SourceState){*pose, settled ? voice->plan.count : 0};
}

int64_t engine_rendered(const Engine *engine)
{
    return engine->rendered;
}

void engine_restart(Engine *engine, int64_t frame)
{
    engine->rendered = frame;
    engine->frames = frame;
    for (int i = 0; i < engine->track_count; i++) {
        engine->tracks[i].input.last_sound = INT64_MIN / 2;
    }
    fan_silence(&engine->fan);
}

void engine_clear_history(Engine *engine, int track)
{
    input_clear(&engine->tracks[track].input);
}

ArrayState engine_array_state(const Engine *engine, int array)
{
    return (ArrayState){*outputs_array(engine->outputs, array), engine->delays.metres[array]};
}

void engine_adopt_array(Engine *engine, int array, const ArrayState *state)
{
    *outputs_array(engine->outputs, array) = state->faders;
    changes_set_array_delay(engine, array, state->delay);
}

void engine_adopt_acoustics(Engine *engine, const Acoustics *acoustics)
{
    changes_set_space(engine, acoustics);
}

/* When beams are scarce, who has them depends on who came first. So a source is woken here with no
 * more than it has on the leader. */
void engine_adopt_source(Engine *engine, int source, const SourceState *state)
{
    Track *track = &engine->tracks[source];
    const int withheld =
        (int)fmax(pool_allowance(&engine->pool) - fmax(state->beams, engine->pool.least), 0);
    engine->pool.spare -= withheld;
    track->input.last_sound = engine->rendered + TICK;
    if (!track->awake) {
        const Steering steering = engine_steering(engine, engine->rendered);
        track_wake(track, &steering, &state->pose, engine->rendered);
        track->voices[track->current].due = engine->rendered;
    }
    engine->pool.spare += withheld;
}
