/* The parts of the scene reader and writer. Each pair is the other's inverse. */
#pragma once

#include "formats/json.h"
#include "formats/source_json.h"
#include "model/scene.h"

#define MAX_SCENE_SECONDS 1e9

/* `*path` is the caller's to free, even after a failure. An absent node leaves it. */
bool path_from_json(JsonNode node, Path **path);
cJSON *path_to_json(const Path *path);

bool events_from_json(JsonNode list, Scene *scene);
cJSON *events_to_json(const Scene *scene);

bool acoustics_from_json(JsonNode top, Scene *scene);
bool acoustics_to_json(cJSON *top, const Acoustics *acoustics);

/* After the sources. Beds are written back as the sources that they became. */
bool beds_from_json(JsonNode list, Scene *scene);
