/* The parts of the scene reader and writer. Each pair is the other's inverse. */
#pragma once

#include "formats/json.h"
#include "model/scene.h"

#define MAX_SCENE_SECONDS 1e9

/* `keys` gets the names of source_params, then `others`, then NULL. */
enum { MAX_SOURCE_KEYS = KEY_COUNT + 16 };
void source_keys(const char *keys[MAX_SOURCE_KEYS], const char *const *others);

/* `*path` is the caller's to free, even after a failure. An absent node leaves it. */
bool path_from_json(JsonNode node, Path **path);
cJSON *path_to_json(const Path *path);

bool events_from_json(JsonNode list, Scene *scene);
cJSON *events_to_json(const Scene *scene);

/* Reads those of source_params that `entry` has. */
bool source_from_json(JsonNode entry, Source *source);

bool acoustics_from_json(JsonNode top, Acoustics *acoustics);
bool acoustics_to_json(cJSON *top, const Acoustics *acoustics);

/* After the sources. Beds are written back as the sources that they became. */
bool beds_from_json(JsonNode list, Scene *scene);
