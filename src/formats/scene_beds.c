/* A scene's "beds": each becomes one source for each of its channels (Verheijen 1997, 4.2.6). */
#include "formats/bed_channels.h"
#include "formats/scene_parts.h"
#include "formats/text.h"
#include "model/units.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double MOST_ROTATION = 720;

typedef struct {
    int id;
    int span; /* how many ids it takes */
    char name[NAME_BYTES - 8];
    char *file;
    double rotation;
    Source source; /* what its channels have in common */
    Sends *sends;
    BedChannels channels;
} Bed;

static bool read_bed(JsonNode entry, Bed *bed)
{
    if (!json_object(entry, JSON_KEYS("id", "format", "layout", "channels", "order", "center_db",
                                      "rotation", "name", "file", "loop", "gain_db", "mute",
                                      "room_db", "delay_ms", "sends")) ||
        !json_integer(json_member(entry, "id"), 1, MAX_SOURCES, &bed->id) ||
        !json_number(json_member(entry, "rotation"), -MOST_ROTATION, MOST_ROTATION,
                     &bed->rotation) ||
        !json_text(json_member(entry, "name"), bed->name, sizeof bed->name) ||
        !json_path(json_member(entry, "file"), &bed->file) ||
        !source_from_json(entry, &bed->source) || !sends_from_json(entry, &bed->sends) ||
        !bed_channels_read(entry, bed->file, &bed->channels)) {
        return false;
    }
    for (int i = 0; i < bed->channels.count; i++) {
        bed->span = (int)fmax(bed->span, bed->channels.channels[i].offset + 1);
    }
    return bed->id + bed->span - 1 <= MAX_SOURCES ||
           json_fail(entry, "its %d channels from id %d pass the limit of %d sources", bed->span,
                     bed->id, MAX_SOURCES);
}

static Source channel_settings(const Bed *bed, const BedChannel *channel)
{
    Source source = bed->source;
    source.type = channel->type;
    source.method = bed->channels.method;
    source.direction = vec_scale(vec_turn(channel->from, bed->rotation), -1);
    source.bed_channel = fmax(channel->bed_channel, source.bed_channel);
    source.delay_ms = fmin(source.delay_ms + channel->delay_ms, source_params[KEY_DELAY_MS].high);
    if (source.gain_db > MIN_GAIN_DB) {
        source.gain_db = clamp(source.gain_db + channel->trim_db, MIN_GAIN_DB, MAX_GAIN_DB);
    }
    return source;
}

static bool add_source(JsonNode entry, const Bed *bed, const BedChannel *channel, Scene *scene)
{
    const int id = bed->id + channel->offset;
    SceneSource *source = &scene->sources[id - 1];
    if (source->present) {
        return json_fail(entry,
                         "its channels need sources %d to %d, but %d is already on line %d; "
                         "give it another id",
                         bed->id, bed->id + bed->span - 1, id, source->origin.line);
    }
    *source = (SceneSource){.present = true,
                            .placed = true,
                            .source = channel_settings(bed, channel),
                            .sends = shared_hold(bed->sends),
                            .file = bed->file ? strdup(bed->file) : NULL,
                            .file_channel = bed->file ? channel->file_channel : 0,
                            .origin = json_origin(entry)};
    char name[2 * NAME_BYTES];
    snprintf(name, sizeof name, "%s %s", bed->name[0] ? bed->name : bed->channels.kind,
             channel->name);
    text_clean(source->name, sizeof source->name, name);
    return !bed->file || source->file || json_fail(entry, "out of memory");
}

bool beds_from_json(JsonNode list, Scene *scene)
{
    bool ok = json_list(list, MAX_SOURCES, "beds");
    for (JsonNode entry = json_first(list); ok && entry.item; entry = json_next(entry)) {
        Bed bed = {.id = scene_source_count(scene) + 1, .source = source_default()};
        bed.source.room_db = MIN_GAIN_DB; /* a finished mix brings its own room */
        ok = read_bed(entry, &bed);
        for (int i = 0; ok && i < bed.channels.count; i++) {
            ok = add_source(entry, &bed, &bed.channels.channels[i], scene);
        }
        free(bed.file);
        shared_drop(bed.sends);
    }
    return ok;
}
