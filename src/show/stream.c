#include "show/stream.h"

#include "base/clock.h"
#include "base/thread.h"
#include "formats/sound_input.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    READ_FRAMES = 4096,
    WAIT_MICROSECONDS = 100,
    /* Bounds the threads that a dead disk and a run of cues can leave waiting. */
    MAX_READERS = 4 * MAX_SOURCES,
    /* Far less than the default, since the daemon locks all of its memory. */
    READER_STACK_BYTES = 512 << 10,
};
#define AHEAD_SECONDS 0.6
#define REOPEN_SECONDS 1.0
#define ENDING_SECONDS 1.0

static atomic_int readers;

/* Shared by the control thread and the reader. Frame p lies at ring[p % size]. The audio thread
 * reads from `played` to `filled`, and the reader writes from `filled` to `played + size`. To move
 * back, the audio thread counts up `asked`, and reads nothing until the reader has copied that to
 * `answered`. */
struct Stream {
    float *ring;
    size_t size;
    int id;
    double rate;
    bool transport;
    bool soft;
    int64_t first_zero;
    _Atomic uint64_t played, filled, end;
    _Atomic int64_t scene_zero;
    _Atomic double file_seconds;
    atomic_uint asked, answered;
    atomic_bool late, quit;
    sem_t wake;

    pthread_mutex_t lock; /* for these, and never held while the disk is used */
    StreamPlan next_plan;
    Error problem;
    atomic_bool replanned, news;

    /* The reader's. */
    StreamPlan plan;
    const Sound *sound;
    int64_t sound_zero;
    int64_t faded_in; /* the position where a file that an event began in its middle is at full */
    uint64_t sounded; /* the end of the last sound or event */
    SoundInput *input;
    double reopen_at;
};

/* --- The reader ---------------------------------------------------------------------------- */

static void report(Stream *stream, const char *problem)
{
    pthread_mutex_lock(&stream->lock);
    if (strcmp(stream->problem.text, problem) != 0) {
        error_set(&stream->problem, "%s", problem);
        stream->news = true;
    }
    pthread_mutex_unlock(&stream->lock);
}

static void seek(Stream *stream)
{
    const int64_t frame = (int64_t)stream->filled - stream->sound_zero;
    if (stream->input) {
        sound_input_set_loop(stream->input, stream->plan.loop);
        sound_input_seek(stream->input, frame > 0 ? frame : 0);
    }
}

static void open_if_due(Stream *stream)
{
    const Sound *sound = stream->sound;
    if (stream->input || !sound || clock_steady() < stream->reopen_at) {
        return;
    }
    Error error;
    stream->input = sound_input_open(sound->file, sound->channel, stream->rate, &error);
    stream->reopen_at = clock_steady() + REOPEN_SECONDS;
    if (!stream->input) {
        report(stream, error.text);
        return;
    }
    const uint64_t length = sound_input_length(stream->input);
    stream->file_seconds = length == SOUND_ENDLESS ? INFINITY : (double)length / stream->rate;
    seek(stream);
}

static void take_plan(Stream *stream)
{
    if (atomic_exchange(&stream->replanned, false)) {
        pthread_mutex_lock(&stream->lock);
        const Scene *old = stream->plan.scene;
        stream->plan = stream->next_plan;
        shared_hold(stream->plan.scene);
        pthread_mutex_unlock(&stream->lock);
        shared_drop(old);
    }
}

/* The source's next `loop` or `file` event, and its position; without one, NULL and the largest. */
static const Change *next_event(Stream *stream, int64_t *position)
{
    StreamPlan *plan = &stream->plan;
    for (; plan->scene && plan->next_event < plan->scene->event_count; plan->next_event++) {
        const SceneEvent *event = &plan->scene->events[plan->next_event];
        if (event->change.index == stream->id && change_concerns_file(&event->change)) {
            *position = stream->scene_zero + llround(event->time * stream->rate);
            return &event->change;
        }
    }
    *position = INT64_MAX;
    return NULL;
}

static void follow_event(Stream *stream, const Change *change, int64_t position)
{
    stream->plan.next_event++;
    stream->sounded = stream->filled;
    if (change->kind != CHANGE_SOUND) {
        stream->plan.loop = change->value.x != 0;
        return;
    }
    sound_input_close(stream->input);
    shared_drop(stream->sound);
    stream->input = NULL;
    stream->sound = shared_hold(change->data);
    stream->sound_zero = position - llround(change->elapsed * stream->rate);
    stream->faded_in = change->elapsed > 0 ? position + SOUND_FADE_FRAMES : 0;
    stream->reopen_at = 0;
}

/* Reads `count` frames, which end before the next event. A file is silent from `silent_at` on. */
static void read_sound(Stream *stream, float *samples, size_t count, int64_t silent_at)
{
    const int64_t first = (int64_t)stream->filled;
    size_t sounding = 0;
    open_if_due(stream);
    if (stream->input) {
        sound_input_set_loop(stream->input, stream->plan.loop);
        sounding = stream->sound->paused ? 0 : sound_input_read(stream->input, samples, count);
        const char *problem = sound_input_problem(stream->input);
        report(stream, problem ? problem : "");
    }
    memset(samples + sounding, 0, (count - sounding) * sizeof *samples);
    stream->sounded = sounding > 0 ? first + sounding : stream->sounded;
    if (first < stream->faded_in || first + (int64_t)count + SOUND_FADE_FRAMES > silent_at) {
        for (size_t i = 0; i < count; i++) {
            const int64_t at = first + (int64_t)i;
            const double in = stream->faded_in ? (double)(stream->faded_in - at) : 0;
            samples[i] *= (float)((1 - smoothstep(in, 0, SOUND_FADE_FRAMES)) *
                                  smoothstep((double)(silent_at - at), 0, SOUND_FADE_FRAMES));
        }
    }
}

/* False if the ring is full. */
static bool read_more(Stream *stream)
{
    const unsigned asked = stream->asked;
    const uint64_t played = stream->played;
    if (asked != stream->answered || stream->filled + stream->size < played) {
        stream->filled = played;
        seek(stream);
        stream->answered = asked;
    }
    const uint64_t filled = stream->filled;
    const size_t offset = filled % stream->size;
    size_t count = READ_FRAMES - offset % READ_FRAMES;
    if (filled + count > played + stream->size) {
        return false;
    }
    int64_t due = 0;
    const Change *event = next_event(stream, &due);
    if (event && due <= (int64_t)filled) {
        follow_event(stream, event, due);
        return true;
    }
    count = (uint64_t)due - filled < count ? (uint64_t)due - filled : count;
    const bool replaced = event && event->kind == CHANGE_SOUND;
    read_sound(stream, stream->ring + offset, count, replaced ? due - SOUND_GAP_FRAMES : INT64_MAX);
    stream->end = !event && stream->sounded < filled + count ? stream->sounded : UINT64_MAX;
    stream->filled = filled + count;
    return true;
}

static void *read_ahead(void *context)
{
    Stream *stream = context;
    while (!stream->quit) {
        take_plan(stream);
        if (!read_more(stream)) {
            sem_wait(&stream->wake);
        }
    }
    sound_input_close(stream->input);
    shared_drop(stream);
    readers--;
    return NULL;
}

/* --- The control thread -------------------------------------------------------------------- */

static void release(void *memory)
{
    Stream *stream = memory;
    sem_destroy(&stream->wake);
    pthread_mutex_destroy(&stream->lock);
    shared_drop(stream->plan.scene);
    shared_drop(stream->next_plan.scene);
    shared_drop(stream->sound);
    free(stream->ring);
}

Stream *stream_open(const StreamOptions *options)
{
    Stream *stream = readers < MAX_READERS ? shared_new(sizeof *stream, release) : NULL;
    if (!stream) {
        return NULL;
    }
    stream->size = READ_FRAMES * (size_t)(AHEAD_SECONDS * options->rate / READ_FRAMES + 1);
    stream->ring = malloc(stream->size * sizeof *stream->ring);
    stream->id = options->id;
    stream->rate = options->rate;
    stream->transport = options->transport;
    stream->sound = shared_hold(options->sound);
    stream->sound_zero = options->sound_zero;
    stream->soft = options->sound && options->sound->soft;
    stream->first_zero = options->sound_zero;
    stream->scene_zero = options->scene_zero;
    stream->played = options->position;
    stream->filled = options->position;
    stream->end = UINT64_MAX;
    sem_init(&stream->wake, 0, 0);
    pthread_mutex_init(&stream->lock, NULL);
    stream_replan(stream, &options->plan);
    readers++;
    shared_hold(stream);
    if (!stream->ring || !thread_start(read_ahead, stream, READER_STACK_BYTES)) {
        readers--;
        shared_drop(stream);
        shared_drop(stream);
        return NULL;
    }
    return stream;
}

void stream_close(Stream *stream)
{
    if (stream) {
        stream->quit = true;
        sem_post(&stream->wake);
        shared_drop(stream);
    }
}

void streams_wait(void)
{
    const double deadline = clock_steady() + ENDING_SECONDS;
    while (readers > 0 && clock_steady() < deadline) {
        usleep(WAIT_MICROSECONDS);
    }
}

void stream_replan(Stream *stream, const StreamPlan *plan)
{
    pthread_mutex_lock(&stream->lock);
    shared_hold(plan->scene);
    shared_drop(stream->next_plan.scene);
    stream->next_plan = *plan;
    stream->replanned = true;
    pthread_mutex_unlock(&stream->lock);
}

bool stream_news(Stream *stream, Error *problem)
{
    if (!stream->news) {
        return false;
    }
    pthread_mutex_lock(&stream->lock);
    stream->news = false;
    *problem = stream->problem;
    pthread_mutex_unlock(&stream->lock);
    return true;
}

bool stream_was_late(Stream *stream)
{
    return stream->late && atomic_exchange(&stream->late, false);
}

double stream_file_seconds(const Stream *stream)
{
    return stream->file_seconds;
}

/* --- Playing ------------------------------------------------------------------------------- */

uint64_t stream_position(const Stream *stream)
{
    return stream->played;
}

bool stream_follows_transport(const Stream *stream)
{
    return stream->transport;
}

size_t stream_available(const Stream *stream)
{
    if (stream->answered != stream->asked) {
        return 0;
    }
    const uint64_t filled = stream->filled;
    const uint64_t played = stream->played;
    return filled > played ? filled - played : 0;
}

bool stream_is_ready(const Stream *stream)
{
    return stream_available(stream) >= MAX_PERIOD + SOUND_FADE_FRAMES;
}

void stream_wait(const Stream *stream, size_t frames)
{
    while (stream_available(stream) < frames) {
        usleep(WAIT_MICROSECONDS);
    }
}

uint64_t stream_end(const Stream *stream)
{
    return stream->end;
}

bool stream_is_at_start(const Stream *stream)
{
    return (int64_t)stream->played == stream->first_zero;
}

bool stream_starts_softly(const Stream *stream)
{
    return stream->soft;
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

void stream_set_scene_frame(Stream *stream, int64_t frame)
{
    stream->scene_zero = (int64_t)stream->played - frame;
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

void stream_mark_late(Stream *stream)
{
    stream->late = true;
}
