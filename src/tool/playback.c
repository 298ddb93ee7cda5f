#include "tool/playback.h"

#include "formats/builtin.h"
#include "show/show.h"

#include <stdlib.h>

enum { DEFAULT_RATE = 48000 };

struct Playback {
    const Scene *scene;
    Engine *engine;
    Show *show;
    Player *player;
    size_t block;
    uint64_t end;  /* known once the files have ended */
    double length; /* frames until the last file ends, roughly */
    float *out[MAX_CHANNEL];
    float *memory;
};

int playback_default_rate(const Scene *scene)
{
    double rate = 0;
    for (int id = 1; rate == 0 && id <= MAX_SOURCES; id++) {
        const char *file = scene->sources[id - 1].file;
        SoundInput *input = file ? sound_input_open(file, 0, DEFAULT_RATE, NULL) : NULL;
        rate = input ? sound_input_file_rate(input) : 0;
        sound_input_close(input);
    }
    return rate >= MIN_RATE && rate <= MAX_RATE ? (int)rate : DEFAULT_RATE;
}

SoundInput *playback_open_input(const Scene *scene, int id, double rate, Error *error)
{
    const SceneSource *source = &scene->sources[id - 1];
    Error cause;
    SoundInput *input = sound_input_open(source->file, source->file_channel, rate, &cause);
    if (!input) {
        Error key;
        error_set(&key, "%s.file", source->origin.key);
        error_at(error, scene->file, source->origin.line, key.text, "%s", cause.text);
        return NULL;
    }
    return input;
}

/* Closes the input, which starts at `frame` of the scene. */
static bool note_length(Playback *playback, SoundInput *input, double frame)
{
    if (input) {
        playback->length = fmax(playback->length, frame + (double)sound_input_length(input));
        sound_input_close(input);
    }
    return input;
}

/* The player would only report a bad file, and play on. */
static bool check_files(Playback *playback, Error *error)
{
    const Scene *scene = playback->scene;
    const double rate = engine_info(playback->engine)->rate;
    bool ok = true;
    for (int id = 1; ok && id <= MAX_SOURCES; id++) {
        ok = !scene->sources[id - 1].file ||
             note_length(playback, playback_open_input(scene, id, rate, error), 0);
    }
    for (size_t i = 0; ok && i < scene->event_count; i++) {
        const SceneEvent *event = &scene->events[i];
        const Sound *sound = event->change.data;
        ok = !sound ||
             note_length(playback, sound_input_open(sound->file, sound->channel, rate, error),
                         event->time * rate);
    }
    return ok;
}

static bool check_filters(const Playback *playback, Error *error)
{
    for (int id = 1; id <= MAX_SOURCES; id++) {
        const Origin *origin = &playback->scene->sources[id - 1].origin;
        const char *problem = show_filters_problem(playback->show, id);
        if (*problem) {
            return error_at(error, playback->scene->file, origin->line, origin->key, "%s", problem);
        }
    }
    return true;
}

Playback *playback_new(const Scene *scene, Engine *engine, size_t block, Error *error)
{
    const EngineInfo *info = engine_info(engine);
    Playback *playback = calloc(1, sizeof *playback);
    if (playback) {
        playback->scene = scene;
        playback->engine = engine;
        playback->show = show_new(scene, info->sources, NULL);
        playback->player = player_new();
        playback->block = block < FEED_FRAMES ? block : FEED_FRAMES;
        playback->end = UINT64_MAX;
        playback->memory = calloc(playback->block * (size_t)info->channels, sizeof(float));
    }
    if (!playback || !playback->show || !playback->player || !playback->memory) {
        error_set(error, "out of memory");
    } else if (check_files(playback, error)) {
        for (int i = 0; i < info->channels; i++) {
            playback->out[i] = playback->memory + i * playback->block;
        }
        show_attach(playback->show, playback->player, engine);
        show_start_offline(playback->show);
        if (check_filters(playback, error)) {
            return playback;
        }
    }
    playback_free(playback);
    return NULL;
}

void playback_free(Playback *playback)
{
    if (playback) {
        show_free(playback->show);
        player_free(playback->player);
        free(playback->memory);
        free(playback);
    }
}

/* Whether the source's last sound is a built-in signal or a loop. */
static bool is_endless(const Playback *playback, int id)
{
    const Scene *scene = playback->scene;
    const SceneSource *source = &scene->sources[id - 1];
    const char *file = source->paused ? NULL : source->file;
    bool loop = source->source.loop;
    for (size_t i = 0; source->has_file_events && i < scene->event_count; i++) {
        const Change *change = &scene->events[i].change;
        const Sound *sound = change->data;
        if (change->index == id && change->kind == CHANGE_SOUND) {
            file = sound && !sound->paused ? sound->file : NULL;
        } else if (change->index == id && change_concerns_file(change)) {
            loop = change->value.x != 0;
        }
    }
    return file && (loop || builtin_named(file));
}

int playback_endless_source(const Playback *playback)
{
    for (int id = 1; id <= MAX_SOURCES; id++) {
        if (is_endless(playback, id)) {
            return id;
        }
    }
    return 0;
}

uint64_t playback_length(const Playback *playback)
{
    return (uint64_t)fmin(playback->length, 0x1p63);
}

size_t playback_render(Playback *playback, uint64_t limit)
{
    const uint64_t frame = player_frames(playback->player);
    size_t frames = playback->block;
    if (limit) {
        playback->end = limit;
    } else if (playback->end == UINT64_MAX) {
        /* The tail is asked for on the very frame where the input ends, so that the length does
         * not depend on the block size. */
        const size_t sounding = show_sounding_frames(playback->show, frames);
        if (sounding == 0) {
            playback->end = frame + engine_tail(playback->engine);
        } else {
            frames = sounding;
        }
    }
    frames = playback->end - frame < frames ? (size_t)(playback->end - frame) : frames;
    if (frames == 0) {
        show_run(playback->show);
        return 0;
    }
    player_begin(playback->player, 0, false, true);
    engine_process(playback->engine, player_read(playback->player, NULL, 0, frames), playback->out,
                   frames);
    return frames;
}

const float *const *playback_outputs(const Playback *playback)
{
    return (const float *const *)playback->out;
}

const char *playback_problem(const Playback *playback, int id)
{
    const char *problem = show_sound_problem(playback->show, id);
    return *problem ? problem : NULL;
}
