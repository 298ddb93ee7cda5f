/* The keys of source_params in JSON, as sources, beds and events have them. */
#pragma once

#include "formats/json.h"
#include "model/sends.h"
#include "model/source.h"

/* `keys` gets the names of source_params, then `others`, then NULL. */
enum { MAX_SOURCE_KEYS = KEY_COUNT + 16 };
void source_keys(const char *keys[MAX_SOURCE_KEYS], const char *const *others);

/* One key. Reading accepts an absent node. */
bool source_value_from_json(JsonNode node, SourceKey key, Vec *value);
cJSON *source_value_to_json(SourceKey key, Vec value);

/* Reads those of source_params that `entry` has. */
bool source_from_json(JsonNode entry, Source *source);

/* The entry's "sends", as shared memory. An absent one leaves `*sends`. */
bool sends_from_json(JsonNode entry, Sends **sends);

/* An object of the levels, with those at 0 dB only if `all`. */
cJSON *sends_to_json(const Sends *sends, bool all);

/* A "file": a path or a built-in signal, for free(). An empty or absent one leaves `*file`. */
bool sound_name_from_json(JsonNode node, char **file);

/* Adds it, unless `sound` is NULL, as seen from `file`, or in full if that is NULL. */
bool sound_name_to_json(cJSON *object, const char *sound, const char *file);
