/* The live settings of the venue's arrays. The table holds them by their place in the layout, and
 * these functions keep them with their names through a restart or a change of layout. */
#pragma once

#include "formats/json.h"
#include "show/show.h"

typedef struct {
    Trim trim;
    double delay_ms;
} ArraySettings;

/* `index` counts from 1. */
ArraySettings show_array(const Show *show, int index);

/* --- For the files of src/show --- */

/* Moves each array's settings to its place in the show's new layout, and drops the others'. */
void arrays_follow_layout(Show *show);

/* Logs the sends to arrays that the layout lacks, once they have changed. */
void arrays_warn_of_sends(Show *show);

/* The state's "arrays", which is left out if nothing is set. */
bool show_arrays_to_json(const Show *show, cJSON *top);
bool show_arrays_from_json(Show *show, JsonNode top);
