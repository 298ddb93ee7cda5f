#include "tool/playback.h"

#include <stdlib.h>

/* Events reach the engine this many frames early, so that it may look ahead of its input. */
enum { LEAD = 1024, DEFAULT_RATE = 48000 };

struct Playback {
    const Scene *scene;
    Engine *engine;
    size_t block;
    uint64_t frame;
    uint64_t end;     /* known once the files have ended */
    size_t scheduled; /* events handed to the engine */
    size_t next_loop; /* the next event that sets a source's `loop` */
    SoundInput *inputs[MAX_SOURCES];
    float *in[MAX_SOURCES];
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
    sound_input_set_loop(input, source->source.loop);
    return input;
}

static uint64_t event_frame(const Playback *playback, size_t index)
{
    if (index >= playback->scene->event_count) {
        return UINT64_MAX;
    }
    const double rate = engine_info(playback->engine)->rate;
    return (uint64_t)llround(playback->scene->events[index].time * rate);
}

static bool sets_loop(const Change *change)
{
    return change->kind == CHANGE_SOURCE && change->key == KEY_LOOP;
}

static bool open_inputs(Playback *playback, Error *error)
{
    const EngineInfo *info = engine_info(playback->engine);
    float *buffer = playback->memory;
    for (int i = 0; i < info->channels; i++, buffer += playback->block) {
        playback->out[i] = buffer;
    }
    for (int i = 0; i < info->sources; i++, buffer += playback->block) {
        if (playback->scene->sources[i].file) {
            playback->in[i] = buffer;
            playback->inputs[i] = playback_open_input(playback->scene, i + 1, info->rate, error);
            if (!playback->inputs[i]) {
                return false;
            }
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
        playback->block = block;
        playback->end = UINT64_MAX;
        playback->memory = calloc(block * (size_t)(info->channels + info->sources), sizeof(float));
    }
    if (!playback || !playback->memory || !engine_send_scene(engine, scene, 0) ||
        !engine_commit(engine)) {
        error_set(error, "out of memory");
    } else if (open_inputs(playback, error)) {
        return playback;
    }
    playback_free(playback);
    return NULL;
}

void playback_free(Playback *playback)
{
    if (playback) {
        for (int i = 0; i < MAX_SOURCES; i++) {
            sound_input_close(playback->inputs[i]);
        }
        free(playback->memory);
        free(playback);
    }
}

static bool loops_at_last(const Scene *scene, int id)
{
    for (size_t i = scene->event_count; i-- > 0;) {
        const Change *change = &scene->events[i].change;
        if (sets_loop(change) && change->index == id) {
            return change->value.x != 0;
        }
    }
    return scene->sources[id - 1].source.loop;
}

int playback_endless_source(const Playback *playback)
{
    for (int id = 1; id <= MAX_SOURCES; id++) {
        const SoundInput *input = playback->inputs[id - 1];
        if (input &&
            (sound_input_length(input) == SOUND_ENDLESS || loops_at_last(playback->scene, id))) {
            return id;
        }
    }
    return 0;
}

uint64_t playback_length(const Playback *playback)
{
    uint64_t longest = 0;
    for (int i = 0; i < MAX_SOURCES; i++) {
        const uint64_t length = playback->inputs[i] ? sound_input_length(playback->inputs[i]) : 0;
        longest = length > longest ? length : longest;
    }
    return longest;
}

static size_t cut_at(const Playback *playback, size_t frames, uint64_t frame)
{
    return frame - playback->frame < frames ? (size_t)(frame - playback->frame) : frames;
}

/* Returns how many of `frames` may run before the engine's queue needs filling again. */
static size_t schedule_events(Playback *playback, size_t frames)
{
    for (;; playback->scheduled++) {
        const uint64_t due = event_frame(playback, playback->scheduled);
        if (due > playback->frame + frames + LEAD) {
            return frames;
        }
        const Change *change = &playback->scene->events[playback->scheduled].change;
        if (!engine_schedule(playback->engine, change, 1, due)) {
            return due > playback->frame + LEAD ? cut_at(playback, frames, due - LEAD) : 1;
        }
    }
}

/* Files are read here and not by the engine, so their `loop` is ours to follow. Returns the frame
 * of the next such event. */
static uint64_t follow_loops(Playback *playback)
{
    for (; playback->next_loop < playback->scene->event_count; playback->next_loop++) {
        const Change *change = &playback->scene->events[playback->next_loop].change;
        if (sets_loop(change) && playback->inputs[change->index - 1]) {
            if (event_frame(playback, playback->next_loop) > playback->frame) {
                break;
            }
            sound_input_set_loop(playback->inputs[change->index - 1], change->value.x != 0);
        }
    }
    return event_frame(playback, playback->next_loop);
}

/* Returns the frames before the last file ended. */
static size_t read_inputs(Playback *playback, size_t frames)
{
    size_t sounding = 0;
    for (int i = 0; i < engine_info(playback->engine)->sources; i++) {
        if (playback->inputs[i]) {
            const size_t count = sound_input_read(playback->inputs[i], playback->in[i], frames);
            sounding = count > sounding ? count : sounding;
        }
    }
    return sounding;
}

size_t playback_render(Playback *playback, uint64_t limit)
{
    if (limit) {
        playback->end = limit;
    }
    const uint64_t next_loop = follow_loops(playback);
    size_t frames = schedule_events(playback, cut_at(playback, playback->block, next_loop));
    const size_t sounding = read_inputs(playback, frames);
    if (playback->end == UINT64_MAX && next_loop == UINT64_MAX) {
        /* The tail is asked for on the very frame where the input ends, so that the length does
         * not depend on the block size. */
        if (sounding == 0) {
            playback->end = playback->frame + engine_tail(playback->engine);
        } else {
            frames = sounding;
        }
    }
    frames = cut_at(playback, frames, playback->end);
    if (frames > 0) {
        engine_process(playback->engine, (const float *const *)playback->in, playback->out, frames);
        playback->frame += frames;
    }
    return frames;
}

const float *const *playback_outputs(const Playback *playback)
{
    return (const float *const *)playback->out;
}

const char *playback_problem(const Playback *playback, int id)
{
    return playback->inputs[id - 1] ? sound_input_problem(playback->inputs[id - 1]) : NULL;
}
