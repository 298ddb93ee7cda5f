/* From a scene to the running show. */
#pragma once

#include "show/transaction.h"

/* The change that gives a setting of a source its value in the scene. The caller drops its data. */
Change scene_change(const Scene *scene, const Change *which);

/* Adds the changes that lead to `scene` in `seconds`, start its files, paths and events, and make
 * `name` the current cue. */
bool recall_cue(Transaction *transaction, const Scene *scene, const char *name, double seconds,
                Error *error);

/* Adds those that lead back to the sources, the room and the cue as they were before the last
 * recall_cue(). A file that it stopped goes on from where it was. */
bool recall_revert(Transaction *transaction, double seconds, Error *error);

/* Adds those that put a new show `seconds` into the scene. */
bool load_scene(Transaction *transaction, const Scene *scene, double seconds, Error *error);
