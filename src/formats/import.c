#include "formats/import_readers.h"
#include "formats/json_write.h"
#include "formats/layout_parts.h"
#include "formats/text.h"

#include <stdlib.h>
#include <string.h>

#define DOME_ROUNDNESS 1.5 /* the most that its greatest radius is of its least */
#define DOME_HEIGHT 0.2    /* the least that its height is of its radius */

Import *import_new(const ImportOptions *options)
{
    Import *import = calloc(1, sizeof *import);
    if (!import || !(import->found = layout_new())) {
        free(import);
        return NULL;
    }
    import->options = *options;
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

static bool read_root(Import *import, const xmlNode *root)
{
    if (xml_is(root, "speakerarray")) {
        return import_wonder(import, root);
    }
    if (xml_is(root, "reproduction_setup") || xml_child(root, "reproduction_setup")) {
        return import_ssr(import, root);
    }
    if (xml_is(root, "SPEAKER_SETUP") || xml_is(root, "SpeakerSetup")) {
        return import_spatgris(import, root);
    }
    return import_fail(import, xml_line(root), NULL,
                       "<%.40s> holds no layout; expected WONDER's <speakerarray>, SSR's "
                       "<reproduction_setup> or SpatGRIS's <SPEAKER_SETUP>",
                       (const char *)root->name);
}

static const char *skip_space(const char *text)
{
    return text + strspn(text, " \t\n");
}

/* In a table, a fence passes for a title. */
static bool is_fenced_document(const char *text)
{
    const char inside = *skip_space(text + strcspn(text, "\n"));
    return strncmp(text, "```", 3) == 0 && (inside == '{' || inside == '<');
}

static bool read_text(Import *import, char *text)
{
    if (is_fenced_document(skip_space(text))) {
        return import_fail(import, 0, NULL, "it is inside a Markdown fence; delete the ``` lines");
    }
    const char first = *skip_space(text);
    if (first == '<') {
        xmlDoc *document = xml_parse(text, import->file, import->error);
        const bool ok = document && read_root(import, xmlDocGetRootElement(document));
        xml_close(document);
        return ok;
    }
    const bool commented = first == '/' && strchr(text, '{');
    if (first == '{' || commented) {
        JsonDocument *document = json_parse(text, strlen(text), import->file, import->error);
        const bool ok = document && import_iem(import, json_root(document));
        json_close(document);
        return ok;
    }
    return import_csv(import, text);
}

bool import_add(Import *import, const char *bytes, size_t size, const char *file, Error *error)
{
    import->file = file;
    import->error = error;
    import->in_metres = false;
    if (size >= 4 && memcmp(bytes, "PK\3\4", 4) == 0) {
        return import_fail(import, 0, NULL, "a workbook or archive; save the sheet as CSV");
    }
    char *text = text_decode(bytes, size, file, error);
    const bool ok = text && read_text(import, text);
    free(text);
    if (ok && import->in_metres && import->options.scaled) {
        import_note(import, 0, "it has a unit of its own, so --scale is not applied to it");
    }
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
        const Vec place = import_round_vector(places[i]);
        if (faces(found, place) && try_reference(import, &place, NULL)) {
            Error note;
            error_set(&note,
                      "wrote \"reference\": [%g, %g, %g]; move it to the middle of the "
                      "audience",
                      place.x, place.y, place.z);
            import->options.note(note.text);
            return true;
        }
    }
    return false;
}

/* Whether the loudspeakers lie on a sphere round the origin, at several heights. */
static bool is_dome(const Layout *layout)
{
    double nearest = INFINITY;
    double farthest = 0;
    double lowest = INFINITY;
    double highest = -INFINITY;
    for (int i = 0; i < layout->speaker_count; i++) {
        const Vec position = layout->speakers[i].position;
        nearest = fmin(nearest, vec_length(position));
        farthest = fmax(farthest, vec_length(position));
        lowest = fmin(lowest, position.z);
        highest = fmax(highest, position.z);
    }
    const double off_centre = vec_length(vec_flat(summarise(layout).middle));
    return farthest < DOME_ROUNDNESS * nearest && highest - lowest > DOME_HEIGHT * nearest &&
           off_centre < nearest / 2;
}

/* A dome has too few loudspeakers for their neighbours to tell which way each one faces. */
static void face_origin(Layout *layout)
{
    for (int i = 0; i < layout->speaker_count; i++) {
        Speaker *speaker = &layout->speakers[i];
        const Vec inward = vec_unit(vec_scale(speaker->position, -1), (Vec){0});
        speaker->facing = vec_unit(speaker->facing, inward);
    }
}

static void settle(Import *import)
{
    const Layout *found = import->found;
    if (found->has_reference && is_dome(found)) {
        face_origin(import->found);
    }
    const Vec given = found->reference;
    Error cause;
    if (try_reference(import, found->has_reference ? &given : NULL, &cause) ||
        (found->has_reference && try_reference(import, NULL, NULL)) || guess_reference(import)) {
        return;
    }
    Error note;
    error_set(&note, "written, but not usable as it is: %s", cause.text);
    import->options.note(note.text);
}

static cJSON *speaker_to_json(const Speaker *speaker, Vec middle)
{
    const Vec inward = vec_unit(vec_sub(middle, speaker->position), (Vec){0, -1, 0});
    cJSON *entry = cJSON_CreateObject();
    const bool ok =
        json_add(entry, "position", json_from_vector(speaker->position)) &&
        json_add(entry, "facing",
                 json_from_vector(import_round_vector(vec_unit(speaker->facing, inward)))) &&
        cJSON_AddNumberToObject(entry, "channel", speaker->channel) &&
        (!speaker->gain_db ||
         cJSON_AddNumberToObject(entry, "gain_db", import_round(speaker->gain_db))) &&
        (!speaker->delay_ms ||
         cJSON_AddNumberToObject(entry, "delay_ms", import_round(speaker->delay_ms))) &&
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

static void advise_on_rotation(const Import *import)
{
    if (import->from_wonder && !import->options.rotated) {
        import->options.note("kept WONDER's axes, but beds and ADM-OSC take +y as the front; if "
                             "this venue's front is +x, import it with --rotate 90");
    } else if (import->from_wonder && import->options.rotation != 0) {
        Error note;
        error_set(&note,
                  "to turn WONDER's senders with the venue, add \"wonder\": "
                  "{\"rotation\": %g} under \"osc\" in the config",
                  import->options.rotation);
        import->options.note(note.text);
    }
}

cJSON *import_finish(Import *import)
{
    advise_on_rotation(import);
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
