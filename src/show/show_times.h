/* The part of the state file that says how far glides, files and paths have come. For the files of
 * src/show only. */
#pragma once

#include "formats/json.h"
#include "show/show.h"

/* Adds "glides" and "leads" to the state, if there are any. False without memory. */
bool show_times_to_json(const Show *show, cJSON *top);

/* For a show that has the rest of that state, and whose clock stands at 0. */
bool show_times_from_json(Show *show, JsonNode top);
