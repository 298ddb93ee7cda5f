#include "formats/fir_file.h"
#include "formats/layout_parts.h"

#include <stdlib.h>
#include <string.h>

struct FirFile {
    struct FirFile *next;
    char *path;
    int first, channels;
};

const char *const eq_type_names[] = {"peak",     "low_shelf", "high_shelf",
                                     "low_pass", "high_pass", NULL};

static bool read_band(JsonNode node, EqBand *band)
{
    const JsonNode frequency = json_member(node, "frequency");
    const JsonNode gain = json_member(node, "gain_db");
    int type = EQ_PEAK;
    *band = (EqBand){.q = M_SQRT1_2};
    if (!json_object(node, JSON_KEYS("type", "frequency", "gain_db", "q")) ||
        !json_choice(json_member(node, "type"), eq_type_names, &type) ||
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
        (!json_member(entry, "fir_channel").item ||
         json_require(json_member(entry, "fir"), "\"filters.wav\"")) &&
        json_decibels(json_member(entry, "gain_db"), &speaker->gain_db) &&
        json_number(json_member(entry, "delay_ms"), 0, MAX_TRIM_DELAY_MS, &speaker->delay_ms) &&
        json_flag(json_member(entry, "invert"), &speaker->invert) &&
        json_list(eq, MAX_EQ_BANDS, "EQ bands");
    for (JsonNode band = json_first(eq); ok && band.item; band = json_next(band)) {
        ok = read_band(band, &speaker->eq[speaker->eq_count++]);
    }
    return ok;
}

static bool load(Layout *layout, JsonNode node, struct FirFile *entry)
{
    Error cause;
    FirSet *set = fir_file_read(entry->path, MAX_FIR_TAPS, &cause);
    if (!set) {
        return json_fail(node, "%s", cause.text);
    }
    entry->first = layout->fir_count;
    entry->channels = set->channels;
    const size_t bytes = sizeof(float) * (size_t)set->length;
    bool ok = true;
    for (int channel = 1; ok && channel <= set->channels; channel++) {
        float *taps = malloc(bytes);
        ok = taps && layout_add_fir(layout, memcpy(taps, fir_set_channel(set, channel), bytes),
                                    set->length, set->rate);
    }
    free(set);
    if (ok) {
        layout->firs[entry->first]->file = strdup(entry->path);
        ok = layout->firs[entry->first]->file;
    }
    return ok || json_fail(node, "out of memory");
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

int fir_read(FirCache *cache, JsonNode object, int count, int *first)
{
    const JsonNode node = json_member(object, "fir");
    const struct FirFile *entry = find_or_load(cache, node);
    int picked = 0;
    if (!entry || !json_integer(json_member(object, "fir_channel"), 1, entry->channels, &picked)) {
        return 0;
    }
    if (picked) {
        *first = entry->first + picked - 1;
        return 1;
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
