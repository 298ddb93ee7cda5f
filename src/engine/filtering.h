/* Plays the sources that have `filters`, in place of their beams.
 *
 * A change fades the source's signal from one set of filters to the next, or to or from its beams,
 * and the old set rings out. So a change has no history to fill, and as the new set's work grows
 * the old one's shrinks. Nothing large is allocated until a source first has filters. */
#pragma once

#include "engine/filters.h"
#include "engine/input.h"
#include "engine/outputs.h"

typedef struct Filtering Filtering;

/* NULL without memory. */
Filtering *filtering_new(const EngineTables *tables, int sources, int threads);
void filtering_free(Filtering *filtering);

/* For the control thread, before `filters` can reach filtering_change(). Holds them for as long as
 * they may sound. False without memory. `source` counts from 0. */
bool filtering_admit(Filtering *filtering, int source, const Filters *filters);

/* For the control thread: drops the filters that can sound no more. */
void filtering_tidy(Filtering *filtering);

/* NULL gives the source back to its beams. Filters that were not admitted are ignored. */
REALTIME void filtering_change(Filtering *filtering, int source, const Filters *filters,
                               const Moment *moment);

/* For each source at the start of a tick, after the changes. */
REALTIME void filtering_steer(Filtering *filtering, int source, const Input *input,
                              int64_t tick_start);

/* Starts a stretch. Then, once each input has taken it, filtering_take() moves the filters' share
 * of the signal out of the input's history. */
REALTIME void filtering_begin(Filtering *filtering);
REALTIME void filtering_take(Filtering *filtering, int source, Input *input,
                             const Stretch *stretch);

/* On any thread: adds to the rows of a tile. */
REALTIME void filtering_add(Filtering *filtering, int tile, int thread, float (*rows)[TICK],
                            const Stretch *stretch);

/* The frame by which all will have rung out, if a source's signal is to last until `last_sound`. */
REALTIME int64_t filtering_end(const Filtering *filtering, int source, int64_t last_sound);
