/* Changes that have been checked but not made, and the show as it would be with them. Commands
 * write here, so one that fails half way has changed nothing. */
#pragma once

#include "show/show_state.h"

enum { DRAFT_CHANGES = 8192 };

typedef struct {
    Source source; /* on a path, its position is where it is now */
    bool placed;
    SourceMemory memory;
} DraftSource;

typedef struct {
    Show *show;
    Change changes[DRAFT_CHANGES];
    size_t count;
    /* Each part is copied from the show when first used. */
    bool has_source[MAX_SOURCES];
    bool has_groups, has_acoustics;
    DraftSource sources[MAX_SOURCES];
    Groups groups;
    Acoustics acoustics;
} Draft;

/* Empties the draft, and shows the show as it is. */
void draft_reset(Draft *draft, Show *show);

/* `source` and `placed` change only through draft_add(). */
DraftSource *draft_source(Draft *draft, int id);
Groups *draft_groups(Draft *draft);
Acoustics *draft_acoustics(Draft *draft);

/* False if the draft is full. */
bool draft_add(Draft *draft, const Change *change);

/* Takes in a change that reached the show some other way. */
void draft_follow(Draft *draft, const Change *change);

/* Writes the groups, acoustics and memories to the show. The changes are for the caller to apply.
 */
void draft_keep(const Draft *draft);
