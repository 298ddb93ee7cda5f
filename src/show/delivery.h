/* Takes the show's changes to the player, and takes in what that has played. For the files of
 * src/show only.
 *
 * The player's order is the true one. An event or a timed change enters the table when it has been
 * played, unless a later command for the same setting is on its way, which will replace it. */
#pragma once

#include "show/show_state.h"

/* Makes changes now. If they start files, they are all heard when those are ready. */
void delivery_commit(Show *show, const Change *changes, size_t count, void *origin);

/* Makes them on a frame of the player, which is `due` by the wall clock. False without memory. */
bool delivery_schedule(Show *show, const Change *changes, size_t count, double due, uint64_t frame,
                       void *origin);

/* Takes in what has been played, and makes the timed changes that were due at `wall_time`, and
 * that the player has not come to. */
void delivery_collect(Show *show, double wall_time);

/* Sends what is due. */
void delivery_send(Show *show);
