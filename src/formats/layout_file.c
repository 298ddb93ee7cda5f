#include "formats/layout_file.h"

#include "formats/layout_parts.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    Layout *layout;
    FirCache firs;
    int channel; /* of the last loudspeaker */
    int highest;
    int array;     /* the index of the one being read, */
    Vec reference; /* and its reference */
} Reader;

/* "speakers" or "subwoofers". */
typedef struct {
    const char *what;
    int limit;
    Speaker *(*add)(Layout *layout);
} List;

static bool read_direction(JsonNode node, Vec *direction)
{
    if (!node.item || !json_vector(node, MAX_LAYOUT_COORDINATE, direction)) {
        return !node.item;
    }
    *direction = vec_unit(*direction, (Vec){0});
    return vec_length(*direction) > 0 || json_fail(node, "has no length; give one such as [0, -1]");
}

static bool read_first_channel(const Reader *reader, JsonNode entry, int count, int *channel)
{
    *channel = reader->channel + 1;
    return json_integer(json_member(entry, "channel"), 1, MAX_CHANNEL, channel) &&
           (*channel + count - 1 <= MAX_CHANNEL ||
            json_fail(entry, "reaches channel %d, past the limit of %d", *channel + count - 1,
                      MAX_CHANNEL));
}

/* The loudspeakers of a group are numbered after its name: "Lip 1", "Lip 2". */
enum { SPEAKER_NAME_BYTES = LABEL_BYTES - sizeof " 4096" + 1 };

static void number_speaker(Speaker *speaker, int number)
{
    const size_t length = strlen(speaker->name);
    if (length > 0) {
        snprintf(speaker->name + length, sizeof speaker->name - length, " %d", number);
    }
}

/* `room` counts down the loudspeakers that the list may still take. */
static bool read_entry(Reader *reader, JsonNode entry, const List *list, int *room)
{
    Shape shape;
    Speaker common = {.origin = json_origin(entry), .array = reader->array};
    if (!json_object(entry, JSON_KEYS("position", "line", "arc", "ring", "grid", "facing",
                                      "channel", "gain_db", "delay_ms", "invert", "eq", "fir",
                                      "fir_channel", "name")) ||
        !json_text(json_member(entry, "name"), common.name, SPEAKER_NAME_BYTES) ||
        !shape_read(entry, &shape)) {
        return false;
    }
    *room -= shape.count;
    if (*room < 0) {
        return json_fail(entry, "makes %d %s, past the limit of %d", list->limit - *room,
                         list->what, list->limit);
    }
    const JsonNode fir = json_member(entry, "fir");
    int first_fir = 0;
    const int firs = fir.item ? fir_read(&reader->firs, entry, shape.count, &first_fir) : 0;
    if ((fir.item && firs == 0) || !calibration_read(entry, &common) ||
        !read_direction(json_member(entry, "facing"), &common.facing) ||
        !read_first_channel(reader, entry, shape.count, &common.channel)) {
        return false;
    }
    for (int i = 0; i < shape.count; i++) {
        Speaker *speaker = list->add(reader->layout);
        if (!speaker) {
            return json_fail(entry, "out of memory");
        }
        *speaker = common;
        shape_place(&shape, i, reader->reference, speaker);
        if (shape.count > 1) {
            number_speaker(speaker, i + 1);
        }
        speaker->facing = vec_unit(common.facing, speaker->facing);
        speaker->fir = firs ? reader->layout->firs[first_fir + i % firs] : NULL;
        reader->channel = speaker->channel += i;
    }
    reader->highest = reader->channel > reader->highest ? reader->channel : reader->highest;
    return true;
}

static bool read_list(Reader *reader, JsonNode node, const List *list, int *room)
{
    bool ok = json_list(node, list->limit, list->what);
    for (JsonNode entry = json_first(node); ok && entry.item; entry = json_next(entry)) {
        ok = read_entry(reader, entry, list, room);
    }
    return ok;
}

static bool read_speakers(Reader *reader, JsonNode owner)
{
    static const List speakers = {"loudspeakers", MAX_SPEAKERS, layout_add_speaker};
    const JsonNode node = json_member(owner, "speakers");
    int room = MAX_SPEAKERS - reader->layout->speaker_count;
    return json_require(node, "[{\"ring\": {\"radius\": 1.5, \"count\": 56}}]") &&
           read_list(reader, node, &speakers, &room) &&
           (json_first(node).item || json_fail(node, "there are none; list at least one"));
}

static bool read_arrays(Reader *reader, JsonNode top)
{
    Layout *layout = reader->layout;
    const JsonNode node = json_member(top, "arrays");
    reader->reference = layout->reference;
    if (!node.item) {
        return read_speakers(reader, top);
    }
    if (json_member(top, "speakers").item) {
        return json_fail(node, "\"speakers\" is given too; move them into an array");
    }
    bool ok = json_list(node, MAX_ARRAYS, "arrays") &&
              (json_first(node).item || json_fail(node, "there are none; list at least one"));
    for (JsonNode entry = json_first(node); ok && entry.item; entry = json_next(entry)) {
        const LayoutArray *array = &layout->arrays[entry.index];
        ok = layout_read_array(entry, layout);
        reader->array = entry.index;
        reader->reference = array->own_reference ? array->reference : layout->reference;
        ok = ok && read_speakers(reader, entry);
    }
    return ok;
}

static bool read_subwoofers(Reader *reader, JsonNode top)
{
    static const List subwoofers = {"subwoofers", MAX_SUBWOOFERS, layout_add_subwoofer};
    int room = MAX_SUBWOOFERS;
    reader->channel = reader->highest;
    reader->array = 0;
    reader->reference = reader->layout->reference;
    return read_list(reader, json_member(top, "subwoofers"), &subwoofers, &room);
}

static bool read_air(JsonNode top, Layout *layout)
{
    const JsonNode speed = json_member(top, "speed_of_sound");
    const JsonNode temperature = json_member(top, "temperature");
    if (!temperature.item) {
        return json_number(speed, 250, 450, &layout->speed_of_sound);
    }
    if (speed.item) {
        return json_fail(temperature, "\"speed_of_sound\" is given too; keep one");
    }
    if (cJSON_IsNumber(temperature.item) && temperature.item->valuedouble > 50) {
        return json_fail(temperature, "above 50; use degrees Celsius");
    }
    double celsius = 0;
    if (!json_number(temperature, -40, 50, &celsius)) {
        return false;
    }
    layout->speed_of_sound = 331.3 * sqrt(1 + celsius / 273.15); /* dry air as an ideal gas */
    return true;
}

static bool read_reference(JsonNode top, Layout *layout)
{
    const JsonNode point = json_member(top, "reference");
    const JsonNode line = json_member(top, "reference_line");
    const JsonNode arc = json_member(top, "reference_arc");
    layout->has_reference = point.item != NULL;
    if (!json_vector(point, MAX_LAYOUT_COORDINATE, &layout->reference) ||
        !json_object(line, JSON_KEYS("along")) || !json_object(arc, JSON_KEYS("center"))) {
        return false;
    }
    if (line.item && arc.item) {
        return json_fail(arc, "\"reference_line\" is given too; keep one");
    }
    if (line.item) {
        const JsonNode along = json_member(line, "along");
        layout->curve.kind = CURVE_LINE;
        return json_require(along, "[1, 0]") && read_direction(along, &layout->curve.along) &&
               (vec_length(vec_flat(layout->curve.along)) > 1e-6 ||
                json_fail(along, "points straight up; give a direction such as [1, 0]"));
    }
    if (arc.item) {
        const JsonNode center = json_member(arc, "center");
        layout->curve.kind = CURVE_ARC;
        return json_require(center, "[0, 5]") &&
               json_vector(center, MAX_LAYOUT_COORDINATE, &layout->curve.center);
    }
    return true;
}

static bool read_shelf(JsonNode node, Prefilter *prefilter)
{
    const JsonNode low = json_member(node, "low_hz");
    const JsonNode high = json_member(node, "high_hz");
    prefilter->kind = PREFILTER_SHELF;
    return json_require(low, "100") && json_number(low, 10, 20000, &prefilter->low_hz) &&
           json_require(high, "1300") && json_number(high, 10, 20000, &prefilter->high_hz) &&
           (prefilter->high_hz > prefilter->low_hz || json_fail(high, "put it above \"low_hz\""));
}

static bool read_prefilter(Reader *reader, JsonNode node)
{
    Prefilter *prefilter = &reader->layout->prefilter;
    if (!cJSON_IsObject(node.item)) {
        int off = 0;
        const bool ok = json_choice(node, JSON_KEYS("auto", "off"), &off);
        prefilter->kind = off ? PREFILTER_OFF : PREFILTER_AUTO;
        return ok;
    }
    const JsonNode fir = json_member(node, "fir");
    if (!json_object(node, JSON_KEYS("low_hz", "high_hz", "fir"))) {
        return false;
    }
    if (!fir.item) {
        return read_shelf(node, prefilter);
    }
    if (cJSON_GetArraySize(node.item) > 1) {
        return json_fail(fir, "corners are given too; keep them or the file");
    }
    int first = 0;
    if (fir_read(&reader->firs, node, 1, &first) == 0) {
        return false;
    }
    prefilter->kind = PREFILTER_FIR;
    prefilter->fir = reader->layout->firs[first];
    return true;
}

static bool read_top(Reader *reader, JsonNode top)
{
    Layout *layout = reader->layout;
    if (json_member(top, "sources").item && !json_member(top, "speakers").item) {
        return json_fail(json_member(top, "sources"), "this is not a layout; is it the scene?");
    }
    return json_header(top, JSON_KEYS("name", "speakers", "arrays", "audience", "subwoofers",
                                      "crossover_hz", "reference", "reference_line",
                                      "reference_arc", "speed_of_sound", "temperature", "focused",
                                      "taper", "prefilter", "speaker_model", "speaker_width",
                                      "edge_cancel", "spatial_filter", "hoa_below_hz")) &&
           json_text(json_member(top, "name"), layout->name, sizeof layout->name) &&
           read_reference(top, layout) && read_air(top, layout) &&
           json_flag(json_member(top, "focused"), &layout->focused) &&
           json_number(json_member(top, "taper"), 0, MAX_LAYOUT_SPAN, &layout->taper) &&
           json_number(json_member(top, "crossover_hz"), 30, 500, &layout->crossover_hz) &&
           read_prefilter(reader, json_member(top, "prefilter")) && radiation_read(top, layout) &&
           layout_read_audience(json_member(top, "audience"), &layout->audience) &&
           read_arrays(reader, top) && read_subwoofers(reader, top);
}

Layout *layout_from_json(JsonNode top, Error *error)
{
    Layout *layout = layout_new();
    if (!layout || !(layout->file = strdup(json_file(top)))) {
        json_fail(top, "out of memory");
        layout_free(layout);
        return NULL;
    }
    Reader reader = {.layout = layout, .firs.layout = layout};
    const bool ok =
        read_top(&reader, top) && layout_prepare(layout, error) && radiation_check(top, layout);
    fir_cache_clear(&reader.firs);
    if (!ok) {
        layout_free(layout);
        return NULL;
    }
    return layout;
}

Layout *layout_read(const char *path, Error *error)
{
    JsonDocument *document = json_open(path, error);
    Layout *layout = document ? layout_from_json(json_root(document), error) : NULL;
    json_close(document);
    return layout;
}
