/* Plays a scene through the show's player into an engine, as fast as it goes. */
#pragma once

#include "engine/engine.h"
#include "formats/sound_input.h"

typedef struct Playback Playback;

/* The rate of the scene's first sound file if we can render at it, and otherwise 48000. */
int playback_default_rate(const Scene *scene);

/* Opens source `id`'s file. An error names its place in the scene. NULL on failure. */
SoundInput *playback_open_input(const Scene *scene, int id, double rate, Error *error);

/* The scene and the engine outlive it, and the engine has not run yet. NULL on failure. */
Playback *playback_new(const Scene *scene, Engine *engine, size_t block, Error *error);
void playback_free(Playback *playback);

/* The first source that never ends, or 0. */
int playback_endless_source(const Playback *playback);
/* Roughly how many frames the files last. */
uint64_t playback_length(const Playback *playback);

/* Renders at most a block, and returns its frames. With a `limit` of 0 it goes on until the last
 * sound has left the loudspeakers; otherwise for exactly that many frames. Then it returns 0. */
size_t playback_render(Playback *playback, uint64_t limit);
/* The frames just rendered, for each of the engine's channels. */
const float *const *playback_outputs(const Playback *playback);

/* What went wrong with source `id`'s file, or NULL. */
const char *playback_problem(const Playback *playback, int id);
