#include "formats/file_name.h"
#include "formats/json_write.h"
#include "formats/scene_file.h"
#include "formats/scene_parts.h"
#include "formats/text.h"

#include <stdlib.h>

static bool add_name(cJSON *object, const char *name)
{
    char clean[NAME_BYTES];
    text_clean(clean, sizeof clean, name);
    return !*clean || cJSON_AddStringToObject(object, "name", clean);
}

static bool add_settings(cJSON *object, const SceneSource *source)
{
    const Source defaults = source_default();
    /* With nothing else to show it, even a position at the origin says that it was placed. */
    const bool bare = source->placed && !source->path && vec_length(source->source.direction) == 0;
    bool ok = true;
    for (int key = 0; ok && key < KEY_COUNT; key++) {
        const Vec value = source_get(&source->source, key);
        if (vec_distance(value, source_get(&defaults, key)) != 0 || (key == KEY_POSITION && bare)) {
            ok = json_add(object, source_params[key].name, source_value_to_json(key, value));
        }
    }
    return ok;
}

static bool add_filters(cJSON *object, const char *filters, const char *file)
{
    char *name = filters ? file_name_relative(file, filters) : NULL;
    const bool ok = !filters || (name && cJSON_AddStringToObject(object, "filters", name));
    free(name);
    return ok;
}

static bool add_sends(cJSON *object, const Sends *sends)
{
    cJSON *levels = sends_to_json(sends, false);
    if (levels && !levels->child) {
        cJSON_Delete(levels);
        return true;
    }
    return json_add(object, "sends", levels);
}

static cJSON *source_to_json(const SceneSource *source, int id, const char *file)
{
    cJSON *object = cJSON_CreateObject();
    const bool ok = cJSON_AddNumberToObject(object, "id", id) && add_name(object, source->name) &&
                    add_settings(object, source) && add_sends(object, source->sends) &&
                    sound_name_to_json(object, source->file, file) &&
                    (!source->file_channel ||
                     cJSON_AddNumberToObject(object, "file_channel", source->file_channel)) &&
                    (!source->has_play || cJSON_AddBoolToObject(object, "play", !source->paused)) &&
                    (!source->has_file_time ||
                     cJSON_AddNumberToObject(object, "file_time", source->file_time)) &&
                    add_filters(object, source->filters, file) &&
                    (!source->path || json_add(object, "path", path_to_json(source->path, NULL)));
    return json_if_whole(object, ok);
}

cJSON *scene_to_json(const Scene *scene, const char *file)
{
    cJSON *top = cJSON_CreateObject();
    bool ok = cJSON_AddNumberToObject(top, "version", 1) && add_name(top, scene->name) &&
              (!scene->complete || cJSON_AddTrueToObject(top, "complete")) &&
              (scene->fade == 0 || cJSON_AddNumberToObject(top, "fade", scene->fade)) &&
              acoustics_to_json(top, &scene->acoustics) &&
              (!scene->transport || cJSON_AddTrueToObject(top, "transport"));
    cJSON *sources = cJSON_AddArrayToObject(top, "sources");
    for (int i = 0; ok && i < MAX_SOURCES; i++) {
        if (scene->sources[i].present) {
            ok = json_add(sources, NULL, source_to_json(&scene->sources[i], i + 1, file));
        }
    }
    ok = ok && sources &&
         (!scene->event_count || json_add(top, "events", events_to_json(scene, file)));
    return json_if_whole(top, ok);
}
