#include "formats/import_parts.h"
#include "formats/json_write.h"
#include "formats/layout_parts.h"
#include "formats/text.h"

#include <stdlib.h>
#include <string.h>

Import *import_new(void (*note)(const char *line))
{
    Import *import = calloc(1, sizeof *import);
    if (!import || !(import->found = layout_new())) {
        free(import);
        return NULL;
    }
    import->note = note;
    return import;
}

void import_free(Import *import)
{
    if (import) {
        layout_free(import->found);
        layout_free(import->prepared);
        free(import);
    }
}

const Layout *import_layout(const Import *import)
{
    return import->prepared;
}

static bool check_speaker(Import *import, const Speaker *speaker, int line)
{
    const Layout *found = import->found;
    const Vec first = found->speaker_count ? found->speakers[0].position : speaker->position;
    if (speaker->channel > MAX_CHANNEL) {
        return import_fail(import, line, NULL, "channel %d passes the limit of %d",
                           speaker->channel, MAX_CHANNEL);
    }
    if (!(vec_distance(speaker->position, first) <= MAX_LAYOUT_SPAN) ||
        !(vec_length(speaker->position) <= MAX_LAYOUT_COORDINATE)) {
        return import_fail(import, line, NULL,
                           "the array would be more than %g m across, so this looks like "
                           "millimetres or centimetres; give metres, or in CSV a header \"x (mm)\"",
                           MAX_LAYOUT_SPAN);
    }
    if (!(speaker->gain_db >= MIN_GAIN_DB && speaker->gain_db <= MAX_GAIN_DB)) {
        return import_fail(import, line, NULL, "a gain of %g dB is out of range; use %g to %g",
                           speaker->gain_db, MIN_GAIN_DB, MAX_GAIN_DB);
    }
    return (speaker->delay_ms >= 0 && speaker->delay_ms <= MAX_TRIM_DELAY_MS) ||
           import_fail(import, line, NULL, "a delay of %g ms is out of range; use 0 to %g",
                       speaker->delay_ms, MAX_TRIM_DELAY_MS);
}

/* To the micrometre, which hides the noise of sines and sums. */
static double rounded(double value)
{
    return round(value * 1e6) / 1e6;
}

static Vec rounded_vector(Vec value)
{
    return (Vec){rounded(value.x), rounded(value.y), rounded(value.z)};
}

bool import_speaker(Import *import, Speaker speaker, bool subwoofer, int line)
{
    speaker.channel = speaker.channel ? speaker.channel : import->channel + 1;
    if (!check_speaker(import, &speaker, line)) {
        return false;
    }
    Speaker *added = (subwoofer ? layout_add_subwoofer : layout_add_speaker)(import->found);
    if (!added) {
        return import_fail(import, line, NULL, "past the limit of %d %s",
                           subwoofer ? MAX_SUBWOOFERS : MAX_SPEAKERS,
                           subwoofer ? "subwoofers" : "loudspeakers");
    }
    /* A venue may be many files, so each loudspeaker names its own. */
    const char *slash = strrchr(import->file, '/');
    text_clean(speaker.origin.key, sizeof speaker.origin.key, slash ? slash + 1 : import->file);
    speaker.origin.line = line;
    speaker.position = rounded_vector(speaker.position);
    speaker.facing = vec_unit(speaker.facing, (Vec){0});
    *added = speaker;
    import->channel = speaker.channel;
    return true;
}

bool import_add(Import *import, const char *bytes, size_t size, const char *file, Error *error)
{
    import->file = file;
    import->error = error;
    if (size >= 4 && memcmp(bytes, "PK\3\4", 4) == 0) {
        return import_fail(import, 0, NULL, "a workbook or archive; save the sheet as CSV");
    }
    char *text = text_decode(bytes, size, file, error);
    if (!text) {
        return false;
    }
    const char first = text[strspn(text, " \t\n")];
    bool ok = first != '{' || import_fail(import, 0, NULL, "JSON needs no import; try `wfs check`");
    ok = ok && (first == '<' ? import_xml(import, text) : import_csv(import, text));
    free(text);
    return ok;
}

int import_count(const Import *import)
{
    return import->found->speaker_count + import->found->subwoofer_count;
}

static bool copy_speakers(Layout *to, Speaker *(*add)(Layout *), const Speaker *from, int count)
{
    for (int i = 0; i < count; i++) {
        Speaker *speaker = add(to);
        if (!speaker) {
            return false;
        }
        *speaker = from[i];
    }
    return true;
}

/* Keeps a prepared copy if the loudspeakers work with that reference, which may be NULL. */
static bool try_reference(Import *import, const Vec *reference, Error *error)
{
    const Layout *found = import->found;
    Layout *copy = layout_new();
    if (!copy || !copy_speakers(copy, layout_add_speaker, found->speakers, found->speaker_count) ||
        !copy_speakers(copy, layout_add_subwoofer, found->subwoofers, found->subwoofer_count)) {
        layout_free(copy);
        return error_set(error, "out of memory");
    }
    copy->has_reference = reference != NULL;
    copy->reference = reference ? *reference : (Vec){0};
    if (!layout_prepare(copy, error)) {
        layout_free(copy);
        return false;
    }
    import->prepared = copy;
    import->found->has_reference = reference != NULL;
    import->found->reference = copy->reference;
    return true;
}

typedef struct {
    Vec middle, facing;
    double reach; /* from the middle to the farthest loudspeaker */
} Summary;

static Summary summarise(const Layout *layout)
{
    Summary summary = {0};
    const double share = 1.0 / fmax(layout->speaker_count, 1);
    for (int i = 0; i < layout->speaker_count; i++) {
        summary.middle = vec_add(summary.middle, vec_scale(layout->speakers[i].position, share));
        summary.facing = vec_add(summary.facing, vec_scale(layout->speakers[i].facing, share));
    }
    for (int i = 0; i < layout->speaker_count; i++) {
        const double distance = vec_distance(layout->speakers[i].position, summary.middle);
        summary.reach = fmax(summary.reach, distance);
    }
    return summary;
}

static bool faces(const Layout *layout, Vec place)
{
    int balance = 0;
    for (int i = 0; i < layout->speaker_count; i++) {
        const Speaker *speaker = &layout->speakers[i];
        balance += vec_dot(speaker->facing, vec_sub(place, speaker->position)) >= 0 ? 1 : -1;
    }
    return balance >= 0;
}

/* For an array that encloses nothing: the origin, or else a place in front of its middle. */
static bool guess_reference(Import *import)
{
    const Layout *found = import->found;
    const Summary summary = summarise(found);
    Vec forward = summary.facing;
    if (vec_length(forward) < 1e-6 && found->speaker_count > 0) {
        const Vec along = vec_sub(found->speakers[0].position, summary.middle);
        forward = fabs(along.x) > fabs(along.y) ? (Vec){0, -1, 0} : (Vec){-1, 0, 0};
    }
    const Vec ahead = vec_scale(vec_unit(forward, (Vec){0}), fmax(summary.reach, 1.5));
    const Vec places[] = {{0, 0, summary.middle.z}, vec_add(summary.middle, ahead)};
    for (int i = 0; i < 2; i++) {
        const Vec place = rounded_vector(places[i]);
        if (faces(found, place) && try_reference(import, &place, NULL)) {
            Error note;
            error_set(&note,
                      "wrote \"reference\": [%g, %g, %g]; move it to the middle of the "
                      "audience",
                      place.x, place.y, place.z);
            import->note(note.text);
            return true;
        }
    }
    return false;
}

static void settle(Import *import)
{
    const Layout *found = import->found;
    const Vec given = found->reference;
    Error cause;
    if (try_reference(import, found->has_reference ? &given : NULL, &cause) ||
        (found->has_reference && try_reference(import, NULL, NULL)) || guess_reference(import)) {
        return;
    }
    Error note;
    error_set(&note, "written, but not usable as it is: %s", cause.text);
    import->note(note.text);
}

static cJSON *speaker_to_json(const Speaker *speaker, Vec middle)
{
    const Vec inward = vec_unit(vec_sub(middle, speaker->position), (Vec){0, -1, 0});
    cJSON *entry = cJSON_CreateObject();
    const bool ok = json_add(entry, "position", json_from_vector(speaker->position)) &&
                    json_add(entry, "facing",
                             json_from_vector(rounded_vector(vec_unit(speaker->facing, inward)))) &&
                    cJSON_AddNumberToObject(entry, "channel", speaker->channel) &&
                    (!speaker->gain_db ||
                     cJSON_AddNumberToObject(entry, "gain_db", rounded(speaker->gain_db))) &&
                    (!speaker->delay_ms ||
                     cJSON_AddNumberToObject(entry, "delay_ms", rounded(speaker->delay_ms))) &&
                    (!speaker->invert || cJSON_AddTrueToObject(entry, "invert"));
    return json_if_whole(entry, ok);
}

static cJSON *speakers_to_json(const Speaker *speakers, int count, Vec middle)
{
    cJSON *list = cJSON_CreateArray();
    bool ok = true;
    for (int i = 0; ok && i < count; i++) {
        ok = json_add(list, NULL, speaker_to_json(&speakers[i], middle));
    }
    return json_if_whole(list, ok);
}

cJSON *import_finish(Import *import)
{
    settle(import);
    const Layout *found = import->found;
    const Layout *best = import->prepared ? import->prepared : found;
    const Vec middle = summarise(found).middle;
    cJSON *top = cJSON_CreateObject();
    const bool ok =
        cJSON_AddNumberToObject(top, "version", 1) &&
        (!*found->name || cJSON_AddStringToObject(top, "name", found->name)) &&
        (!found->has_reference || json_add(top, "reference", json_from_vector(found->reference))) &&
        json_add(top, "speakers", speakers_to_json(best->speakers, best->speaker_count, middle)) &&
        (!best->subwoofer_count ||
         json_add(top, "subwoofers",
                  speakers_to_json(best->subwoofers, best->subwoofer_count, middle)));
    return json_if_whole(top, ok);
}
