/* The state on the disk. FILE has the show. What is large lies in the folder FILE.d, where it is
 * written only when it changes: the points of long paths, and long lists of events. While nothing
 * changes but the time, a large FILE is not written again either: FILE.d/clock.json says how much
 * later it is. All of this uses the disk. */
#pragma once

#include "show/show.h"

#include <cjson/cJSON.h>

/* A copy of the show, for another thread. Shared memory. */
typedef struct {
    Scene *scene;           /* without events */
    const Scene *recalled;  /* with them; held */
    uint64_t events_number; /* the same for as long as `recalled` is */
    cJSON *rest;
    double saved; /* by the wall clock; ties the clock's file to this copy */
} SavedShow;

/* NULL without memory. */
SavedShow *saved_show_new(Show *show, uint64_t events_number);

/* `bytes` is the size of FILE. */
bool state_file_write(const char *path, const SavedShow *saved, size_t *bytes, Error *error);

/* Notes that so many seconds have passed since the copy with that `saved` was made. */
bool state_file_write_clock(const char *path, double saved, double later, Error *error);

/* Into a show that has never had a player. A failure changes nothing. */
bool state_file_read(const char *path, Show *show, Error *error);

/* Renames a state that cannot be read, and gives its new name. */
bool state_file_set_aside(const char *path, Error *aside);
