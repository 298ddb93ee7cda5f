/* A scene's list of events. */
#pragma once

#include "formats/json.h"
#include "model/scene.h"

#define MAX_SCENE_SECONDS 1e9

bool events_from_json(JsonNode list, Scene *scene);

/* Those of sources and the master. Sound files are named as scene_to_json() names them. */
cJSON *events_to_json(const Scene *scene, const char *file);
