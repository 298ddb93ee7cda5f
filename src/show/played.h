/* Takes in what the player has played. For the files of src/show only.
 *
 * The player's order is the true one. An event or a timed change enters the table when it has been
 * played, unless a later command for the same setting is on its way, which will replace it. */
#pragma once

#include "show/show_state.h"

/* Also makes the timed changes that were due at `wall_time`, and that the player has not come to.
 */
void played_collect(Show *show, double wall_time);

/* Takes back from the player the timed changes that it has not played. */
void played_withdraw_timed(Show *show);
