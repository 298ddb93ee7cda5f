/* A scene's "beds": each becomes one source for each of its channels (Verheijen 1997, 4.2.6). */
#include "formats/bed_order.h"
#include "formats/scene_parts.h"
#include "model/units.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_CHANNELS = 32, USUAL_AMBIENCE = 12 };

/* The low-frequency channel is recorded this much too quiet, by convention. */
static const double LFE_DB = 10;

typedef struct {
    const char *name;
    SourceType type;
    double azimuth;
} BedChannel;

static const char *const FORMATS[] = {"stereo", "5.1", "7.1", "ambience", NULL};
enum { AMBIENCE = 3 };

#define FRONT_PAIR                                                                                 \
    {"L", SOURCE_PLANE, 30},                                                                       \
    {                                                                                              \
        "R", SOURCE_PLANE, -30                                                                     \
    }
#define FRONT                                                                                      \
    FRONT_PAIR, {"C", SOURCE_CENTER, 0},                                                           \
    {                                                                                              \
        "LFE", SOURCE_LFE, 0                                                                       \
    }

/* In the order of a WAV file. */
static const struct {
    int count;
    BedChannel channels[8];
} BEDS[AMBIENCE] = {
    {2, {FRONT_PAIR}},
    {6, {FRONT, {"Ls", SOURCE_PLANE, 110}, {"Rs", SOURCE_PLANE, -110}}},
    {8,
     {FRONT,
      {"Lb", SOURCE_PLANE, 145},
      {"Rb", SOURCE_PLANE, -145},
      {"Ls", SOURCE_PLANE, 90},
      {"Rs", SOURCE_PLANE, -90}}},
};

typedef struct {
    int format, id, count;
    char name[NAME_BYTES - 8];
    char *file;
    Source source;
    int order[MOST_CHANNELS]; /* of a stereo or surround bed: where each of its channels is */
} Bed;

static bool read_order(JsonNode order, Bed *bed)
{
    if (bed->format == AMBIENCE) {
        return !order.item || json_fail(order, "only stereo, 5.1 and 7.1 take it; leave it out");
    }
    const char *names[MOST_CHANNELS] = {NULL};
    for (int i = 0; i < bed->count; i++) {
        names[i] = BEDS[bed->format].channels[i].name;
    }
    return bed_order_read(order, bed->file, names, bed->order);
}

static bool read_bed(JsonNode entry, Bed *bed)
{
    const JsonNode channels = json_member(entry, "channels");
    bool ok = json_object(entry, JSON_KEYS("id", "format", "channels", "name", "file", "loop",
                                           "gain_db", "mute", "room_db", "order")) &&
              json_require(json_member(entry, "format"), "\"stereo\"") &&
              json_choice(json_member(entry, "format"), FORMATS, &bed->format) &&
              json_integer(json_member(entry, "id"), 1, MAX_SOURCES, &bed->id) &&
              json_integer(channels, 2, MOST_CHANNELS, &bed->count) &&
              json_text(json_member(entry, "name"), bed->name, sizeof bed->name) &&
              json_path(json_member(entry, "file"), &bed->file) &&
              source_from_json(entry, &bed->source);
    if (ok && bed->format != AMBIENCE) {
        bed->count = BEDS[bed->format].count;
        ok = !channels.item || json_fail(channels, "only an ambience takes it; leave it out");
    }
    ok = ok && read_order(json_member(entry, "order"), bed);
    return ok && (bed->id + bed->count - 1 <= MAX_SOURCES ||
                  json_fail(entry, "its %d channels from id %d pass the limit of %d sources",
                            bed->count, bed->id, MAX_SOURCES));
}

static bool add_channel(JsonNode entry, const Bed *bed, int index, Scene *scene)
{
    /* A source can choose any channel of a file, but has only its own JACK input. */
    const int input = bed->format == AMBIENCE ? index : bed->order[index];
    const int id = bed->id + (bed->file ? index : input);
    SceneSource *source = &scene->sources[id - 1];
    if (source->present) {
        return json_fail(entry,
                         "its channels need sources %d to %d, but %d is already on line %d; "
                         "give it another id",
                         bed->id, bed->id + bed->count - 1, id, source->origin.line);
    }
    *source = (SceneSource){.present = true,
                            .placed = true,
                            .source = bed->source,
                            .file = bed->file ? strdup(bed->file) : NULL,
                            .file_channel = bed->file ? input + 1 : 0,
                            .origin = json_origin(entry)};
    char number[8];
    snprintf(number, sizeof number, "%d", index + 1);
    BedChannel channel = {number, SOURCE_PLANE, 360 * (index + 0.5) / bed->count};
    double trim = -10 * log10(bed->count);
    if (bed->format != AMBIENCE) {
        channel = BEDS[bed->format].channels[index];
        trim = channel.type == SOURCE_LFE ? LFE_DB : 0;
    }
    snprintf(source->name, sizeof source->name, "%s %s",
             bed->name[0] ? bed->name : FORMATS[bed->format], channel.name);
    source->source.type = channel.type;
    source->source.direction = vec_scale(vec_from_azimuth(channel.azimuth), -1);
    if (bed->source.gain_db > MIN_GAIN_DB) {
        source->source.gain_db = clamp(bed->source.gain_db + trim, MIN_GAIN_DB, MAX_GAIN_DB);
    }
    return !bed->file || source->file || json_fail(entry, "out of memory");
}

bool beds_from_json(JsonNode list, Scene *scene)
{
    bool ok = json_list(list, MAX_SOURCES, "beds");
    for (JsonNode entry = json_first(list); ok && entry.item; entry = json_next(entry)) {
        Bed bed = {.id = scene_source_count(scene) + 1,
                   .count = USUAL_AMBIENCE,
                   .source = source_default()};
        bed.source.room_db = MIN_GAIN_DB; /* a finished mix brings its own room */
        ok = read_bed(entry, &bed);
        for (int i = 0; ok && i < bed.count; i++) {
            ok = add_channel(entry, &bed, i, scene);
        }
        free(bed.file);
    }
    return ok;
}
