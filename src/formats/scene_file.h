/* Scene files; docs/scenes.md describes them. */
#pragma once

#include "formats/json.h"
#include "formats/source_json.h"
#include "model/room_params.h"

/* For scene_free(). NULL on failure. Sound files are not opened, and need not exist. */
Scene *scene_read(const char *path, Error *error);

/* The same from an object anywhere in a document, whose Error reports a failure. */
Scene *scene_from_json(JsonNode top);

/* The sources that are present, with each key that is not at its default, and the events of
 * sources and master. Sound files are named as seen from `file`, where the result will be saved,
 * or in full if that is NULL. For cJSON_Delete(). NULL without memory. */
cJSON *scene_to_json(const Scene *scene, const char *file);

/* The same, but if its paths have more than `most_points` in all, those are written into `folder`,
 * and only named. NULL on failure. */
cJSON *scene_to_json_apart(const Scene *scene, const char *file, const char *folder,
                           size_t most_points, Error *error);

typedef struct {
    /* Whether a file is JSON that is meant as a scene, even if it has mistakes. */
    bool is_scene;
    bool partial;
    double fade;
} SceneSummary;

/* What a list of cues shows of a file, which is not checked further. */
SceneSummary scene_file_summary(const char *path);

/* The text of a scene file at `path`, for free(). Long paths are written into the folder
 * "paths" beside it. NULL on failure. */
char *scene_format(const Scene *scene, const char *path, Error *error);

/* Atomic. scene_read() gives the same scene back. */
bool scene_write(const Scene *scene, const char *path, Error *error);

/* Adds one setting of the room or the air to an object, unless it is not set. */
bool room_param_to_json(cJSON *object, const char *key, const Acoustics *acoustics,
                        const RoomParam *param);
