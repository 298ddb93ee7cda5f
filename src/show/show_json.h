/* The whole show as JSON, for the state file. */
#pragma once

#include "formats/json.h"
#include "show/show.h"

/* All but its scene, which show_snapshot() gives:
 *   {"seconds": 12.5, "cue": "Act 1",
 *    "master": {"gain_db": 0, "mute": false},
 *    "speakers": [{"channel": 3, "gain_db": -2, "mute": false}],
 *    "groups": [{"name": "choir", "sources": [1, 2], "rotation": 0, "scale": 1}]}
 * "speakers" lists only channels with a trim, and show_times.c adds more. The caller deletes it.
 * NULL without memory. */
cJSON *show_to_json(const Show *show);

/* Replaces the whole state of a show that has never had a player, or on failure nothing. It goes on
 * from `later` seconds after it was saved. Other keys, such as "version", are left to the caller.
 */
bool show_from_json(Show *show, const Scene *scene, JsonNode top, double later);
