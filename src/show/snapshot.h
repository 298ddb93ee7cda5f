/* From the running show to a scene. Each result is for scene_free(), and NULL without memory. */
#pragma once

#include "show/transaction.h"

/* The sources and acoustics as they stand, without events. It says nothing of how far the files
 * that play have come. */
Scene *snapshot_scene(Transaction *transaction);
Scene *show_snapshot(Show *show);

/* The same as a complete scene, which also says which files play and where the others wait. The
 * time of one that plays is only where it would start again, and is not written to a file unless
 * this transaction starts it. */
Scene *snapshot_cue(Transaction *transaction);
