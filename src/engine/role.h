/* All that an engine offers to the code that makes it one of several machines (src/cluster).
 *
 * The engine calls a role's hooks, and the role calls back only the functions below. Apart from
 * `make`, `release` and engine_role_state(), everything here runs on the audio thread. */
#pragma once

#include "drive/drive.h"
#include "engine/engine.h"
#include "engine/outputs.h"

struct EngineRole {
    Role role;
    int (*link_ports)(int sources, int tracks);
    /* Returns the `state` for the other hooks, or NULL without memory. `*poses` are by source, and
     * are rendered in place of the engine's own. */
    void *(*make)(Engine *engine, const Layout *layout, const Pose **poses);
    void (*release)(void *state);

    /* A leader has these three. It takes each change to a loudspeaker, and applies it itself. */
    void (*change_speaker)(void *state, const Change *change, const Moment *moment);
    /* Once a tick, after the sources have moved. */
    void (*publish)(void *state, int64_t tick_start);
    /* Once the inputs have taken a stretch. */
    void (*send)(void *state, const Stretch *stretch);

    /* A follower has these three. `follow` takes the place of engine_process(). */
    void (*follow)(void *state, const float *const *link, float *const *outputs, size_t frames);
    /* A track's signal in the tick being rendered; NULL for silence. */
    const float *(*signal)(const void *state, int track);
    /* This machine's own master mute, on top of the leader's. */
    void (*mute)(void *state, bool mute);
};

/* What another machine needs to render a source in the same way. */
typedef struct {
    Pose pose;
    int beams; /* that it has; 0 if it sleeps or is about to change */
} SourceState;

/* The same for an array. */
typedef struct {
    Master faders;
    double delay; /* metres, on top of the layout's */
} ArrayState;

/* What `make` returned; NULL for an engine that is alone. */
void *engine_role_state(const Engine *engine);

/* The sources' tracks, then those that the engine feeds itself. */
int engine_track_count(const Engine *engine);
Outputs *engine_outputs(const Engine *engine);
const Acoustics *engine_acoustics(const Engine *engine);

/* A track's signal after its faders, as input_history() gives it. */
const float *engine_history(const Engine *engine, int track, int64_t frame, int *frames);

/* --- For a leader --- */

/* `source` counts from 0. */
SourceState engine_source_state(const Engine *engine, int source);
/* `array` counts from 0. */
ArrayState engine_array_state(const Engine *engine, int array);

/* --- For a follower --- */

/* Renders frames `done` to `end` of the caller's buffers. */
void engine_render(Engine *engine, float *const *outputs, size_t done, size_t end);
/* The frame that it will render next. The functions after this one are for between ticks. */
int64_t engine_rendered(const Engine *engine);
/* Moves the clock to `frame`, and ends all sound. */
void engine_restart(Engine *engine, int64_t frame);
void engine_clear_history(Engine *engine, int track);
void engine_adopt_acoustics(Engine *engine, const Acoustics *acoustics);
void engine_adopt_array(Engine *engine, int array, const ArrayState *state);
/* Starts a source that is already sounding on the leader. */
void engine_adopt_source(Engine *engine, int source, const SourceState *state);
