/* Between a scene file and the running show. */
#pragma once

#include "osc/request.h"

/* Drafts the acoustics and the changes that lead to `scene` in `seconds`, and unless it is a
 * rehearsal takes over its names, files, paths and events. The scene is left fit only to be freed.
 */
bool recall_scene(Request *request, Scene *scene, double seconds);

/* The show as it stands, without events. For scene_free(); NULL without memory. */
Scene *snapshot_scene(const Show *show);
