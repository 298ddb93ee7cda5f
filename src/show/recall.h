/* Between a scene and the running show. */
#pragma once

#include "show/transaction.h"

/* The change that gives a setting of a source its value in the scene. The caller drops its data. */
Change scene_change(const Scene *scene, const Change *which);

/* Adds the changes that lead to `scene` in `seconds`, and start its files, paths and events. */
bool recall_scene(Transaction *transaction, const Scene *scene, double seconds, Error *error);

/* Adds those that put a new show `seconds` into the scene. */
bool load_scene(Transaction *transaction, const Scene *scene, double seconds, Error *error);

/* The sources and acoustics as they stand, without events. NULL without memory. */
Scene *snapshot_scene(Transaction *transaction);
