/* The scenes folder. Messages name its files, and can reach no others. `folder` is empty if there
 * is none. All but cue_check_name() use the disk, and are for background jobs. */
#pragma once

#include "model/scene.h"
#include "show/background.h"

bool cue_check_name(const char *folder, const char *name, Error *error);

/* Whether a scene of this name could be stored. Only a scene is ever replaced. */
bool cue_check(const char *folder, const char *name, Error *error);

/* For scene_free(). NULL on failure. */
Scene *cue_read(const char *folder, const char *name, Error *error);

/* Atomic. The scene that it replaces is kept as NAME.json.last, or if that is not exactly as a
 * store left it, as NAME.json.N.bak, which sets `note`. */
bool cue_store(const char *folder, const char *name, const Scene *scene, Error *note, Error *error);

/* The names of the scenes, sorted. NULL without memory. */
cJSON *cue_names(const char *folder);

/* A job that puts those of its folder into its `json`. */
extern const BackgroundKind cue_listing;
