/* The scenes folder. Messages name its files, and can reach no others. `folder` is empty if there
 * is none. All but cue_check_name() use the disk, and are for background jobs. */
#pragma once

#include "formats/scene_file.h"
#include "show/background.h"

bool cue_check_name(const char *folder, const char *name, Error *error);

/* Whether a scene of this name could be stored. Only a scene is ever replaced. */
bool cue_check(const char *folder, const char *name, Error *error);

/* `name` with its accents spelled as in the list, as a string. NULL without memory. */
cJSON *cue_spelling(const char *folder, const char *name);

/* For scene_free(). NULL on failure. */
Scene *cue_read(const char *folder, const char *name, Error *error);

/* Atomic. The scene that it replaces is kept as NAME.json.last, or if that is not exactly as a
 * store left it, as NAME.json.N.bak, which sets `note`. */
bool cue_store(const char *folder, const char *name, const Scene *scene, Error *note, Error *error);

/* The names of the scenes, sorted. NULL without memory. */
cJSON *cue_names(const char *folder);

/* The same for those that cue_set_deleted() can bring back. */
cJSON *cue_deleted_names(const char *folder);

SceneSummary cue_summary(const char *folder, const char *name);

/* Of such names, the one after `current` if `step` is 1, or before it if -1; empty if there is
 * none. `current` need not be among them, and if it is empty, the next is the first. */
const char *cue_beside(const cJSON *names, const char *current, int step);

/* These two take checked names, and never replace a scene. A deleted one is kept as
 * NAME.json.deleted, and an earlier one of that name as NAME.json.N.bak. */
bool cue_rename(const char *folder, const char *name, const char *new_name, Error *error);
bool cue_set_deleted(const char *folder, const char *name, bool deleted, Error *error);

/* A job that puts the names in its folder into its `json`. */
extern const BackgroundKind cue_listing;
