/* Scene files; docs/scenes.md describes them. */
#pragma once

#include "formats/json.h"
#include "formats/source_json.h"
#include "model/scene.h"

/* For scene_free(). NULL on failure. Sound files are not opened, and need not exist. */
Scene *scene_read(const char *path, Error *error);

/* The same from an object anywhere in a document, whose Error reports a failure. */
Scene *scene_from_json(JsonNode top);

/* The sources that are present, with each key that is not at its default, and the events of
 * sources and master. Sound files are named as seen from `file`, where the result will be saved,
 * or in full if that is NULL. For cJSON_Delete(). NULL without memory. */
cJSON *scene_to_json(const Scene *scene, const char *file);

/* Atomic. scene_read() gives the same scene back. */
bool scene_write(const Scene *scene, const char *path, Error *error);
