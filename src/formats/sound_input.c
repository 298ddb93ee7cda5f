#include "formats/sound_input.h"

#include "formats/builtin.h"
#include "formats/sound_share.h"

#include <math.h>
#include <samplerate.h>
#include <stdlib.h>
#include <string.h>

enum { CHUNK = 1024, STEREO = 2, MIN_FILE_RATE = 1000, MAX_FILE_RATE = 768000 };

/* Stands in for the length of a file whose header gives none, and keeps products exact. */
#define LONGEST ((uint64_t)1 << 40)

/* A looping file is taken as repeated end to end: `position` and `fed` keep counting across
 * laps, so the converter sees no seam and the laps do not drift. */
struct SoundInput {
    Builtin *builtin;
    uint64_t position; /* of the stream */

    char *path;
    SoundFile *file;
    SoundShare *share; /* in place of `file`, for one channel of many */
    SF_INFO info;
    int channel;
    bool loop;
    uint64_t length; /* in the file's frames, like the next two */
    uint64_t cursor; /* where the file stands */
    uint64_t fed;    /* the next frame to hand on */
    uint64_t laps;   /* without `loop`, how often the file plays */
    bool truncated;
    Error problem;

    SRC_STATE *converter;            /* NULL at the file's own rate */
    uint64_t file_step, stream_step; /* the two rates in lowest terms */
    float mono[CHUNK];
    float *interleaved;
};

static uint64_t smaller(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static uint64_t to_stream(const SoundInput *input, uint64_t file_frames)
{
    return (file_frames * input->stream_step + input->file_step - 1) / input->file_step;
}

static uint64_t end_in_file(const SoundInput *input)
{
    return input->loop && input->length ? SOUND_ENDLESS : input->laps * input->length;
}

static uint64_t end_in_stream(const SoundInput *input)
{
    const uint64_t end = end_in_file(input);
    return end == SOUND_ENDLESS ? end : to_stream(input, end);
}

static void mix_down(const SoundInput *input, float *samples, size_t frames)
{
    const size_t channels = (size_t)input->info.channels;
    for (size_t i = 0; i < frames; i++) {
        const float *frame = input->interleaved + i * channels;
        if (input->channel) {
            samples[i] = frame[input->channel - 1];
            continue;
        }
        float sum = 0;
        for (size_t channel = 0; channel < channels; channel++) {
            sum += frame[channel];
        }
        samples[i] = sum / (float)channels;
    }
}

static size_t read_own_file(SoundInput *input, uint64_t at, float *samples, size_t frames)
{
    const bool found = at == input->cursor || sound_file_seek(input->file, at);
    const size_t count = found ? sound_file_read(input->file, input->interleaved, frames) : 0;
    mix_down(input, samples, count);
    return count;
}

/* Reads from one lap. A file that gives out early is taken to end there from now on. */
static size_t read_lap(SoundInput *input, float *samples, size_t frames)
{
    const uint64_t at = input->fed % input->length;
    const size_t wanted = smaller(smaller(frames, CHUNK), input->length - at);
    const size_t count = input->share
                             ? sound_share_read(input->share, input->channel, at, samples, wanted)
                             : read_own_file(input, at, samples, wanted);
    input->cursor = at + count;
    if (count < wanted) {
        if (input->length < LONGEST && !input->truncated) {
            input->truncated = true;
            error_at(&input->problem, input->path, 0, NULL,
                     "truncated or unreadable after %.2f s; copy it again",
                     (double)input->cursor / input->info.samplerate);
        }
        input->length = input->cursor;
        input->cursor = SOUND_ENDLESS;
    }
    return count;
}

static void feed(SoundInput *input, float *samples, size_t frames)
{
    while (frames > 0 && input->fed < end_in_file(input)) {
        const size_t count = read_lap(input, samples, frames);
        input->fed += count;
        samples += count;
        frames -= count;
    }
    memset(samples, 0, sizeof *samples * frames);
    input->fed += frames;
}

static long feed_converter(void *context, float **samples)
{
    SoundInput *input = context;
    feed(input, input->mono, CHUNK);
    *samples = input->mono;
    return CHUNK;
}

static void produce(SoundInput *input, float *samples, size_t frames)
{
    if (!input->converter) {
        feed(input, samples, frames);
        return;
    }
    const double ratio = (double)input->stream_step / (double)input->file_step;
    const long made = src_callback_read(input->converter, ratio, (long)frames, samples);
    const size_t count = made > 0 ? (size_t)made : 0;
    memset(samples + count, 0, sizeof *samples * (frames - count));
}

/* The converter restarts where both rates have a sample, early enough to fill its filter. */
static void restart(SoundInput *input)
{
    if (!input->converter) {
        input->fed = input->position;
        return;
    }
    const uint64_t run_up = CHUNK + to_stream(input, CHUNK);
    const uint64_t steps =
        (input->position - smaller(input->position, run_up)) / input->stream_step;
    input->fed = steps * input->file_step;
    src_reset(input->converter);
    float unused[CHUNK];
    for (uint64_t at = steps * input->stream_step; at < input->position; at += CHUNK) {
        produce(input, unused, smaller(CHUNK, input->position - at));
    }
}

static bool prepare_converter(SoundInput *input, double rate)
{
    const uint64_t file_rate = (uint64_t)input->info.samplerate;
    const uint64_t stream_rate = (uint64_t)llround(rate);
    uint64_t divisor = file_rate;
    for (uint64_t rest = stream_rate; rest;) {
        const uint64_t next = divisor % rest;
        divisor = rest;
        rest = next;
    }
    input->file_step = file_rate / divisor;
    input->stream_step = stream_rate / divisor;
    if (file_rate == stream_rate) {
        return true;
    }
    int status = 0;
    input->converter = src_callback_new(feed_converter, SRC_SINC_MEDIUM_QUALITY, 1, &status, input);
    return input->converter != NULL;
}

static bool open_file(SoundInput *input, const char *path, double rate, Error *error)
{
    const SF_INFO *info = &input->info;
    input->file = sound_file_open(path, &input->info, error);
    if (!input->file) {
        return false;
    }
    if (input->channel < 0 || input->channel > info->channels) {
        return error_at(error, path, 0, NULL, "it has no channel %d; use a file_channel up to %d",
                        input->channel, info->channels);
    }
    if (info->samplerate < MIN_FILE_RATE || info->samplerate > MAX_FILE_RATE) {
        return error_at(error, path, 0, NULL, "its rate is %d Hz; use %d to %d", info->samplerate,
                        MIN_FILE_RATE, MAX_FILE_RATE);
    }
    input->length = smaller((uint64_t)info->frames, LONGEST);
    input->laps = 1;
    input->truncated = sound_file_is_cut(input->file);
    if (input->truncated) {
        error_at(&input->problem, path, 0, NULL, "truncated after %.2f s; copy it again",
                 (double)input->length / info->samplerate);
    } else if (sound_file_has_surplus(input->file)) {
        error_at(&input->problem, path, 0, NULL,
                 "only its first %.2f s can be read, as it is unfinished, too long for its format, "
                 "or several files in one; export it again, as RF64 if it passes 4 GiB",
                 (double)input->length / info->samplerate);
    } else if (input->channel == 0 && info->channels > STEREO) {
        error_at(&input->problem, path, 0, NULL,
                 "its %d channels are averaged, which puts each %.0f dB down; choose one with "
                 "\"file_channel\", or play it as a bed",
                 info->channels, 20 * log10(info->channels));
    }
    input->path = strdup(path);
    if (input->channel > 0 && info->channels > STEREO) {
        input->share = sound_share_join(input->file, info);
        input->file = NULL;
    } else {
        input->interleaved = malloc(sizeof(float) * CHUNK * (size_t)info->channels);
    }
    return (input->path && (input->share || input->interleaved) &&
            prepare_converter(input, rate)) ||
           error_at(error, path, 0, NULL, "out of memory");
}

SoundInput *sound_input_open(const char *name, int channel, double rate, Error *error)
{
    SoundInput *input = calloc(1, sizeof *input);
    if (!input) {
        error_at(error, name, 0, NULL, "out of memory");
        return NULL;
    }
    input->channel = channel;
    if (builtin_named(name)) {
        input->builtin = builtin_new(name, rate, error);
    }
    if (builtin_named(name) ? !input->builtin : !open_file(input, name, rate, error)) {
        sound_input_close(input);
        return NULL;
    }
    return input;
}

void sound_input_close(SoundInput *input)
{
    if (!input) {
        return;
    }
    sound_file_close(input->file);
    sound_share_leave(input->share);
    src_delete(input->converter);
    builtin_free(input->builtin);
    free(input->interleaved);
    free(input->path);
    free(input);
}

size_t sound_input_read(SoundInput *input, float *samples, size_t frames)
{
    if (input->builtin) {
        builtin_read(input->builtin, input->position, samples, frames);
        input->position += frames;
        return frames;
    }
    if (input->position < end_in_stream(input)) {
        produce(input, samples, frames);
    }
    /* Asked again, because reading may have found the file shorter than it claimed. */
    const uint64_t end = end_in_stream(input);
    const size_t count = smaller(frames, end - smaller(end, input->position));
    memset(samples + count, 0, sizeof *samples * (frames - count));
    input->position += count;
    return count;
}

void sound_input_set_loop(SoundInput *input, bool loop)
{
    if (input->builtin || loop == input->loop) {
        return;
    }
    if (input->position >= end_in_stream(input)) {
        input->position = 0;
    }
    if (input->length) {
        const uint64_t played = input->position - smaller(input->position, 1);
        input->laps = 1 + played * input->file_step / input->stream_step / input->length;
    }
    input->loop = loop;
    restart(input); /* the converter has read ahead under the old rule */
}

void sound_input_seek(SoundInput *input, uint64_t frame)
{
    input->position = smaller(frame, LONGEST << 4);
    if (!input->builtin) {
        input->laps = 1;
        restart(input);
    }
}

uint64_t sound_input_length(const SoundInput *input)
{
    return input->builtin ? SOUND_ENDLESS : to_stream(input, input->length);
}

double sound_input_file_rate(const SoundInput *input)
{
    return input->info.samplerate;
}

const char *sound_input_problem(const SoundInput *input)
{
    return *input->problem.text ? input->problem.text : NULL;
}
