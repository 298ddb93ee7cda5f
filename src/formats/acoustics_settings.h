/* A scene's "room" and "air" as single settings, for live control. "room" and "air" are flags, and
 * their keys are named like "room/size". */
#pragma once

#include "base/error.h"
#include "model/scene.h"

#include <cJSON.h>

/* One object of all settings, on or off, but for keys whose default is no number. For
 * cJSON_Delete(). NULL without memory. */
cJSON *acoustics_settings(const Acoustics *acoustics);

/* Turns "room" or "air" on or off. Its keys are kept. */
bool acoustics_switch(Acoustics *acoustics, const char *name, bool on, Error *error);

/* Sets a key, or with a NULL value restores its default. The scene reader judges the result, and a
 * failure changes nothing. */
bool acoustics_set(Acoustics *acoustics, const char *name, const cJSON *value, Error *error);
