#include "formats/layout_parts.h"
#include "formats/sound_file.h"

#include <stdlib.h>
#include <string.h>

enum { MIN_FIR_RATE = 8000, MAX_FIR_RATE = 384000 };

struct FirFile {
    struct FirFile *next;
    char *path;
    int first, channels;
};

static bool read_band(JsonNode node, EqBand *band)
{
    const JsonNode frequency = json_member(node, "frequency");
    const JsonNode gain = json_member(node, "gain_db");
    int type = EQ_PEAK;
    *band = (EqBand){.q = M_SQRT1_2};
    if (!json_object(node, JSON_KEYS("type", "frequency", "gain_db", "q")) ||
        !json_choice(json_member(node, "type"),
                     JSON_KEYS("peak", "low_shelf", "high_shelf", "low_pass", "high_pass"),
                     &type) ||
        !json_require(frequency, "1000") || !json_number(frequency, 10, 20000, &band->frequency) ||
        !json_number(json_member(node, "q"), 0.1, 50, &band->q)) {
        return false;
    }
    band->type = (EqType)type;
    if (type == EQ_LOW_PASS || type == EQ_HIGH_PASS) {
        return !gain.item || json_fail(gain, "a low or high pass has no gain; remove the key");
    }
    return json_require(gain, "-3") && json_number(gain, -40, MAX_GAIN_DB, &band->gain_db);
}

bool calibration_read(JsonNode entry, Speaker *speaker)
{
    const JsonNode eq = json_member(entry, "eq");
    bool ok =
        json_number(json_member(entry, "gain_db"), MIN_GAIN_DB, MAX_GAIN_DB, &speaker->gain_db) &&
        json_number(json_member(entry, "delay_ms"), 0, MAX_TRIM_DELAY_MS, &speaker->delay_ms) &&
        json_flag(json_member(entry, "invert"), &speaker->invert) &&
        json_list(eq, MAX_EQ_BANDS, "EQ bands");
    for (JsonNode band = json_first(eq); ok && band.item; band = json_next(band)) {
        ok = read_band(band, &speaker->eq[speaker->eq_count++]);
    }
    return ok;
}

static bool add_filter(Layout *layout, const float *frames, const SF_INFO *info, int channel,
                       Error *error)
{
    const size_t length = (size_t)info->frames;
    float *taps = malloc(sizeof *taps * length);
    for (size_t i = 0; taps && i < length; i++) {
        taps[i] = frames[i * (size_t)info->channels + (size_t)channel];
        if (!(fabsf(taps[i]) <= 1000)) {
            free(taps);
            return error_set(error, "tap %zu is huge or not a number; export it again", i + 1);
        }
    }
    return (taps && layout_add_fir(layout, taps, length, info->samplerate)) ||
           error_set(error, "out of memory");
}

static bool add_filters(Layout *layout, SoundFile *file, const SF_INFO *info, Error *error)
{
    if (info->frames < 1 || info->frames > MAX_FIR_TAPS) {
        return error_set(error, "it has %lld taps; the limit is 1 to %d", (long long)info->frames,
                         MAX_FIR_TAPS);
    }
    if (info->samplerate < MIN_FIR_RATE || info->samplerate > MAX_FIR_RATE) {
        return error_set(error, "its rate is %d Hz; use %d to %d", info->samplerate, MIN_FIR_RATE,
                         MAX_FIR_RATE);
    }
    const size_t length = (size_t)info->frames;
    float *frames = malloc(sizeof *frames * length * (size_t)info->channels);
    if (!frames) {
        return error_set(error, "out of memory");
    }
    bool ok = (sound_file_read(file, frames, length) == length && !sound_file_is_cut(file)) ||
              error_set(error, "it is truncated; copy it again");
    for (int channel = 0; ok && channel < info->channels; channel++) {
        ok = add_filter(layout, frames, info, channel, error);
    }
    free(frames);
    return ok;
}

static bool load(Layout *layout, JsonNode node, struct FirFile *entry)
{
    Error cause;
    SF_INFO info;
    SoundFile *file = sound_file_open(entry->path, &info, &cause);
    if (!file) {
        return json_fail(node, "%s", cause.text);
    }
    entry->first = layout->fir_count;
    entry->channels = info.channels;
    const bool ok = add_filters(layout, file, &info, &cause);
    sound_file_close(file);
    return ok || json_fail(node, "%s: %s", entry->path, cause.text);
}

static const struct FirFile *find_or_load(FirCache *cache, JsonNode node)
{
    char *path = NULL;
    if (!json_path(node, &path)) {
        return NULL;
    }
    for (const struct FirFile *entry = cache->files; entry; entry = entry->next) {
        if (strcmp(entry->path, path) == 0) {
            free(path);
            return entry;
        }
    }
    struct FirFile *entry = malloc(sizeof *entry);
    if (!entry) {
        free(path);
        json_fail(node, "out of memory");
        return NULL;
    }
    *entry = (struct FirFile){.next = cache->files, .path = path};
    cache->files = entry;
    return load(cache->layout, node, entry) ? entry : NULL;
}

int fir_read(FirCache *cache, JsonNode node, int count, int *first)
{
    const struct FirFile *entry = find_or_load(cache, node);
    if (!entry) {
        return 0;
    }
    if (entry->channels != 1 && entry->channels != count) {
        json_fail(node, "%s has %d channels; use a mono file%s", entry->path, entry->channels,
                  count > 1 ? ", or one with a channel for each loudspeaker of this entry" : "");
        return 0;
    }
    *first = entry->first;
    return entry->channels;
}

void fir_cache_clear(FirCache *cache)
{
    while (cache->files) {
        struct FirFile *entry = cache->files;
        cache->files = entry->next;
        free(entry->path);
        free(entry);
    }
}
