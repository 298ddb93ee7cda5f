/* The parts of the scene reader and writer. Each pair is the other's inverse. */
#pragma once

#include "formats/scene_events.h"
#include "formats/source_json.h"
#include "model/scene.h"

/* `*path` is the caller's to free, even after a failure. An absent node leaves it. */
bool path_from_json(JsonNode node, Path **path);
/* With the name of a `points_file`, which may be NULL, in place of the points. */
cJSON *path_to_json(const Path *path, const char *points_file);

bool acoustics_from_json(JsonNode top, Scene *scene);
bool acoustics_to_json(cJSON *top, const Acoustics *acoustics);

/* After the sources. Beds are written back as the sources that they became. */
bool beds_from_json(JsonNode list, Scene *scene);
