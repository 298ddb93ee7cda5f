#include "daemon/stream.h"

#include "base/clock.h"
#include "daemon/log.h"
#include "formats/sound_input.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum { READ_FRAMES = 4096 };
#define AHEAD_SECONDS 0.6
#define REOPEN_SECONDS 1.0

/* Frame p lies at ring[p % size]. The audio thread reads from `played` to `filled`, and the reader
 * writes from `filled` to `played + size`. To move back, the audio thread counts up `asked`, and
 * reads nothing until the reader has copied that to `answered`. */
struct Stream {
    float *ring;
    size_t size;
    _Atomic uint64_t played, filled;
    atomic_uint asked, answered, underruns;
    atomic_bool loop, started, quit;
    sem_t wake;
    pthread_t thread;

    /* The reader's. */
    StreamOptions options;
    char *file;
    SoundInput *input;
    double reopen_at;
    Error logged;
};

static void report(Stream *stream, const char *problem)
{
    Error line;
    error_set(&line, "source %d: %s", stream->options.id, problem);
    log_once(LOG_ERR, &stream->logged, line.text);
}

static void try_to_open(Stream *stream)
{
    Error error;
    const StreamOptions *options = &stream->options;
    stream->input = sound_input_open(stream->file, options->channel, options->rate, &error);
    stream->reopen_at = clock_steady() + REOPEN_SECONDS;
    if (!stream->input) {
        report(stream, error.text);
        return;
    }
    if (*stream->logged.text) {
        log_line(LOG_NOTICE, "source %d: %s can be read now", options->id, stream->file);
        log_over(&stream->logged);
    }
    sound_input_set_loop(stream->input, stream->loop);
    sound_input_seek(stream->input, stream->filled);
}

static void restart_at(Stream *stream, uint64_t position)
{
    if (stream->input) {
        sound_input_seek(stream->input, position);
    }
    stream->filled = position;
}

/* False if the ring is full. */
static bool read_more(Stream *stream)
{
    const unsigned asked = stream->asked;
    const uint64_t played = stream->played;
    if (asked != stream->answered || stream->filled + stream->size < played) {
        restart_at(stream, played);
        stream->answered = asked;
    }
    const uint64_t filled = stream->filled;
    const size_t offset = filled % stream->size;
    const size_t count = READ_FRAMES - offset % READ_FRAMES;
    if (filled + count > played + stream->size) {
        return false;
    }
    if (stream->input) {
        sound_input_set_loop(stream->input, stream->loop);
        sound_input_read(stream->input, stream->ring + offset, count);
    } else {
        memset(stream->ring + offset, 0, count * sizeof *stream->ring);
    }
    stream->filled = filled + count;
    return true;
}

static void *read_ahead(void *context)
{
    Stream *stream = context;
    while (!stream->quit) {
        if (!stream->input && clock_steady() >= stream->reopen_at) {
            try_to_open(stream);
        }
        if (read_more(stream)) {
            continue;
        }
        if (stream->input && sound_input_problem(stream->input)) {
            report(stream, sound_input_problem(stream->input));
        }
        stream->started = true;
        sem_wait(&stream->wake);
    }
    if (stream->input) {
        sound_input_close(stream->input);
    }
    return NULL;
}

static void release(Stream *stream)
{
    log_over(&stream->logged);
    sem_destroy(&stream->wake);
    free(stream->file);
    free(stream->ring);
    free(stream);
}

Stream *stream_new(const StreamOptions *options)
{
    Stream *stream = calloc(1, sizeof *stream);
    if (!stream) {
        return NULL;
    }
    stream->size = READ_FRAMES * (size_t)(AHEAD_SECONDS * options->rate / READ_FRAMES + 1);
    stream->ring = calloc(stream->size, sizeof *stream->ring);
    stream->file = strdup(options->file);
    stream->options = *options;
    stream->loop = options->loop;
    stream->played = options->position;
    stream->filled = options->position;
    sem_init(&stream->wake, 0, 0);
    if (!stream->ring || !stream->file ||
        pthread_create(&stream->thread, NULL, read_ahead, stream) != 0) {
        release(stream);
        return NULL;
    }
    return stream;
}

bool stream_free(Stream *stream)
{
    if (!atomic_exchange(&stream->quit, true)) {
        sem_post(&stream->wake);
    }
    if (pthread_tryjoin_np(stream->thread, NULL) != 0) {
        return false;
    }
    release(stream);
    return true;
}

void stream_set_loop(Stream *stream, bool loop)
{
    stream->loop = loop;
}

bool stream_started(const Stream *stream)
{
    return stream->started;
}

unsigned stream_underruns(const Stream *stream)
{
    return stream->underruns;
}

uint64_t stream_position(const Stream *stream)
{
    return stream->played;
}

size_t stream_available(const Stream *stream)
{
    if (stream->answered != stream->asked) {
        return 0;
    }
    const uint64_t filled = stream->filled;
    return filled > stream->played ? filled - stream->played : 0;
}

void stream_peek(const Stream *stream, float *samples, size_t frames)
{
    const size_t offset = stream->played % stream->size;
    const size_t first = frames < stream->size - offset ? frames : stream->size - offset;
    memcpy(samples, stream->ring + offset, first * sizeof *samples);
    memcpy(samples + first, stream->ring, (frames - first) * sizeof *samples);
}

void stream_advance(Stream *stream, size_t frames)
{
    const uint64_t before = atomic_fetch_add(&stream->played, frames);
    if (before / READ_FRAMES != (before + frames) / READ_FRAMES) {
        sem_post(&stream->wake);
    }
}

void stream_locate(Stream *stream, uint64_t position)
{
    const bool back = position < stream->played;
    stream->played = position;
    if (back) {
        stream->asked++;
    }
    sem_post(&stream->wake);
}

void stream_count_underrun(Stream *stream)
{
    stream->underruns++;
}
