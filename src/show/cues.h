/* The scenes folder. Messages name its files, and can reach no others. */
#pragma once

#include "show/show.h"

typedef struct {
    const char *folder; /* empty for none */
    const Show *show;   /* for its log */
    Error last_backup;  /* a sentence on the last file that was set aside; may be empty */
} Cues;

/* Whether a scene of this name could be stored. */
bool cue_check(const Cues *cues, const char *name, Error *error);

/* For scene_free(). NULL on failure. */
Scene *cue_read(const Cues *cues, const char *name, Error *error);

/* Atomic. A file of that name that is not exactly as a store left it is first copied to
 * NAME.json.N.bak, and that is logged. */
bool cue_store(Cues *cues, const char *name, const Scene *scene, Error *error);

/* Sorted. NULL without memory. */
cJSON *cue_names(const Cues *cues);
