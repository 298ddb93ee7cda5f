#include "formats/fir_file.h"

#include "formats/sound_file.h"
#include "formats/sound_output.h"

#include <math.h>

enum { MIN_FIR_RATE = 8000, MAX_FIR_RATE = 384000, CHUNK = 64 };

static const float LARGEST_TAP = 1000;

static bool check_header(const SF_INFO *info, int longest, Error *error)
{
    if (info->frames < 1 || info->frames > longest) {
        return error_set(error, "it has %lld taps; the limit is 1 to %d", (long long)info->frames,
                         longest);
    }
    return (info->samplerate >= MIN_FIR_RATE && info->samplerate <= MAX_FIR_RATE) ||
           error_set(error, "its rate is %d Hz; use %d to %d", info->samplerate, MIN_FIR_RATE,
                     MAX_FIR_RATE);
}

static bool read_chunk(SoundFile *file, float *frames, int first, FirSet *set, Error *error)
{
    const int count = set->length - first < CHUNK ? set->length - first : CHUNK;
    if (sound_file_read(file, frames, count) != (size_t)count || sound_file_is_cut(file)) {
        return error_set(error, "it is truncated; copy it again");
    }
    for (int channel = 1; channel <= set->channels; channel++) {
        float *taps = fir_set_channel(set, channel) + first;
        for (int n = 0; n < count; n++) {
            taps[n] = frames[n * set->channels + channel - 1];
            if (!(fabsf(taps[n]) <= LARGEST_TAP)) {
                return error_set(error,
                                 "tap %d is huge or not a number, in channel %d; export it again",
                                 first + n + 1, channel);
            }
        }
    }
    return true;
}

static FirSet *read_all(SoundFile *file, const SF_INFO *info, Error *error)
{
    FirSet *set = fir_set_new(info->channels, (int)info->frames, info->samplerate);
    float *frames = malloc(sizeof *frames * CHUNK * (size_t)info->channels);
    bool ok = set && frames;
    error_set(error, "out of memory");
    for (int first = 0; ok && first < set->length; first += CHUNK) {
        ok = read_chunk(file, frames, first, set, error);
    }
    free(frames);
    if (!ok) {
        free(set);
        return NULL;
    }
    return set;
}

FirSet *fir_file_read(const char *path, int longest, Error *error)
{
    SF_INFO info;
    SoundFile *file = sound_file_open(path, &info, error);
    if (!file) {
        return NULL;
    }
    Error cause;
    FirSet *set = check_header(&info, longest, &cause) ? read_all(file, &info, &cause) : NULL;
    sound_file_close(file);
    if (!set) {
        error_at(error, path, 0, NULL, "%s", cause.text);
    }
    return set;
}

bool fir_file_write(const char *path, const FirSet *set, Error *error)
{
    const float **channels = malloc(sizeof *channels * (size_t)set->channels);
    if (!channels) {
        return error_set(error, "out of memory");
    }
    for (int i = 0; i < set->channels; i++) {
        channels[i] = fir_set_channel(set, i + 1);
    }
    SoundOutput *output = sound_output_open(path, set->channels, set->rate, error);
    const bool written = output && sound_output_write(output, channels, set->length, error);
    free(channels);
    if (!written) {
        sound_output_discard(output);
        return false;
    }
    return sound_output_finish(output, error);
}
