#include "formats/points_file.h"
#include "formats/scene_file.h"
#include "formats/scene_parts.h"

#include <stdlib.h>
#include <string.h>

static bool read_playback(JsonNode entry, SceneSource *source)
{
    const JsonNode play = json_member(entry, "play");
    const JsonNode time = json_member(entry, "file_time");
    bool plays = true;
    const bool ok =
        json_flag(play, &plays) && json_number(time, 0, MAX_FILE_SECONDS, &source->file_time);
    source->paused = !plays;
    source->has_play = play.item;
    source->has_file_time = time.item;
    return ok;
}

/* "" lets a partial scene take them away. */
static bool read_filters(JsonNode node, char **filters)
{
    return (cJSON_IsString(node.item) && !*node.item->valuestring) || json_path(node, filters);
}

static Omitted omitted_from(JsonNode entry)
{
    Omitted omitted = {.name = !json_member(entry, "name").item,
                       .file = !json_member(entry, "file").item,
                       .filters = !json_member(entry, "filters").item,
                       .file_channel = !json_member(entry, "file_channel").item};
    for (int key = 0; key < KEY_COUNT; key++) {
        omitted.keys[key] = !json_member(entry, source_params[key].name).item;
    }
    omitted.keys[KEY_POSITION] = omitted.keys[KEY_POSITION] && !json_member(entry, "path").item;
    return omitted;
}

static bool read_settings(JsonNode entry, SceneSource *source)
{
    if (!source_from_json(entry, &source->source) || !sends_from_json(entry, &source->sends) ||
        !json_text(json_member(entry, "name"), source->name, sizeof source->name) ||
        !sound_name_from_json(json_member(entry, "file"), &source->file) ||
        !json_integer(json_member(entry, "file_channel"), 1, MAX_FILE_CHANNELS,
                      &source->file_channel) ||
        !read_playback(entry, source) ||
        !read_filters(json_member(entry, "filters"), &source->filters) ||
        !path_from_json(json_member(entry, "path"), &source->path)) {
        return false;
    }
    source->omitted = omitted_from(entry);
    source->placed =
        source->path || json_member(entry, "position").item || json_member(entry, "direction").item;
    return true;
}

/* `id` comes in as that of the entry before. */
static bool read_source(JsonNode entry, Scene *scene, int *id)
{
    const char *keys[MAX_SOURCE_KEYS];
    source_keys(keys, JSON_KEYS("id", "name", "file", "file_channel", "play", "file_time",
                                "filters", "sends", "path"));
    const JsonNode given = json_member(entry, "id");
    ++*id;
    if (cJSON_IsNumber(given.item) ? given.item->valuedouble > MAX_SOURCES : *id > MAX_SOURCES) {
        return json_fail(given, "past the limit of %d sources; use 1 to %d", MAX_SOURCES,
                         MAX_SOURCES);
    }
    if (!json_object(entry, keys) || !json_integer(given, 1, MAX_SOURCES, id)) {
        return false;
    }
    SceneSource *source = &scene->sources[*id - 1];
    if (source->present) {
        return json_fail(given, "source %d is already on line %d; give each its own id", *id,
                         source->origin.line);
    }
    source->present = true;
    source->origin = json_origin(entry);
    return read_settings(entry, source);
}

static bool read_recall(JsonNode top, Scene *scene)
{
    const bool ok = json_number(json_member(top, "fade"), 0, MAX_FADE_SECONDS, &scene->fade) &&
                    json_flag(json_member(top, "complete"), &scene->complete) &&
                    json_flag(json_member(top, "partial"), &scene->partial);
    /* Adding "partial" to a stored cue is all it takes to make it one. */
    scene->complete = scene->complete && !scene->partial;
    return ok;
}

static bool read_top(JsonNode top, Scene *scene)
{
    const JsonNode sources = json_member(top, "sources");
    if (json_member(top, "speakers").item && !sources.item) {
        return json_fail(json_member(top, "speakers"), "this is not a scene; is it the layout?");
    }
    bool ok = json_header(top, JSON_KEYS("name", "distance", "room", "air", "transport", "fade",
                                         "complete", "partial", "sources", "beds", "events")) &&
              json_text(json_member(top, "name"), scene->name, sizeof scene->name) &&
              read_recall(top, scene) && acoustics_from_json(top, scene) &&
              json_flag(json_member(top, "transport"), &scene->transport) &&
              json_list(sources, MAX_SOURCES, "sources");
    int id = 0;
    size_t points = 0;
    for (JsonNode entry = json_first(sources); ok && entry.item; entry = json_next(entry)) {
        ok = read_source(entry, scene, &id);
        points += ok && scene->sources[id - 1].path ? scene->sources[id - 1].path->count : 0;
        ok = ok && (points <= MAX_PATH_POINTS ||
                    json_fail(entry, "the paths pass the limit of %d points", MAX_PATH_POINTS));
    }
    return ok && beds_from_json(json_member(top, "beds"), scene) &&
           events_from_json(json_member(top, "events"), scene);
}

Scene *scene_from_json(JsonNode top)
{
    Scene *scene = scene_new();
    if (!scene || !(scene->file = strdup(json_file(top)))) {
        json_fail(top, "out of memory");
    } else if (read_top(top, scene)) {
        return scene;
    }
    scene_free(scene);
    return NULL;
}

Scene *scene_read(const char *path, Error *error)
{
    JsonDocument *document = json_open(path, error);
    Scene *scene = document ? scene_from_json(json_root(document)) : NULL;
    json_close(document);
    return scene;
}

/* A config has "sources" too, but as a number, and a layout may have nothing but a "name". */
SceneSummary scene_file_summary(const char *path)
{
    Error unused;
    JsonDocument *document = json_open(path, &unused);
    if (!document) {
        return (SceneSummary){0};
    }
    const JsonNode top = json_root(document);
    const cJSON *fade = json_member(top, "fade").item;
    SceneSummary summary = {.partial = cJSON_IsTrue(json_member(top, "partial").item),
                            .fade = cJSON_IsNumber(fade) ? fade->valuedouble : 0};
    bool scene =
        summary.partial || json_member(top, "distance").item || json_member(top, "room").item;
    for (const char *const *key = JSON_KEYS("sources", "beds", "events"); *key; key++) {
        scene = scene || cJSON_IsArray(json_member(top, *key).item);
    }
    for (const char *const *key = JSON_KEYS("speakers", "arrays", "layout", "scene"); *key; key++) {
        scene = scene && !json_member(top, *key).item;
    }
    json_close(document);
    summary.is_scene = scene;
    return summary;
}
