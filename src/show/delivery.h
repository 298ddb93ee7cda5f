/* Takes the show's changes to the player. For the files of src/show only. */
#pragma once

#include "show/show_state.h"

/* How far the setting that a change is for has come. */
Delivery *delivery_of(Show *show, const Change *change);

/* Makes changes now. If they start files, they are all heard when those are ready. */
void delivery_commit(Show *show, const Change *changes, size_t count, void *origin);

/* Makes them on a frame of the player, which is `due` by the wall clock. False without memory. */
bool delivery_schedule(Show *show, const Change *changes, size_t count, double due, uint64_t frame,
                       void *origin);

/* Streams that play on must learn of a new `loop`, and of a new scene's events. */
void delivery_replan_streams(Show *show, const Change *change);

/* Starts the wait for files, unless it has begun. */
void delivery_hold(Show *show);

/* Sends what is due. */
void delivery_send(Show *show);

void delivery_forget_unsent(Show *show);

/* Frees the batches and streams that the player no longer uses. */
void delivery_free_finished(Show *show);
