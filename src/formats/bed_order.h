/* Which channel of a file, or which input, carries each part of a stereo or surround bed. */
#pragma once

#include "formats/json.h"

/* `names` are the bed's parts, such as "LFE", and end with NULL. `channels[i]` gets the channel of
 * `names[i]`, from 0: by the bed's `order` key if it has one, or else by what `file` says of its
 * channels, or else i. `file` may be NULL. */
bool bed_order_read(JsonNode order, const char *file, const char *const *names, int *channels);
