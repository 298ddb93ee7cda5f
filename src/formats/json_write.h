/* Writes JSON for people to read and edit, in any locale. */
#pragma once

#include "base/error.h"
#include "model/vec.h"

#include <cJSON.h>

/* Indented, with what is short on one line and a newline at the end. Numbers read back exactly;
 * one that is not finite becomes null. The caller frees it. NULL without memory. */
char *json_format(const cJSON *value);

/* The same for the file at `path`. Refuses what would be too large to read back. */
char *json_format_file(const char *path, const cJSON *value, Error *error);

/* That text through atomic_write(). */
bool json_write(const char *path, const cJSON *value, Error *error);

/* Adds `item` to an object, or with a NULL key to a list, and deletes it if that fails. False
 * without memory, which includes a NULL `parent` or `item`. */
bool json_add(cJSON *parent, const char *key, cJSON *item);

/* [x, y, z]. NULL without memory. */
cJSON *json_from_vector(Vec value);

/* Ends a function that builds `item`: returns it if `whole`, or deletes it and returns NULL. */
cJSON *json_if_whole(cJSON *item, bool whole);
