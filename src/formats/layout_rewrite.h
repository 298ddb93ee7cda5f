/* A layout file with new settings for its loudspeakers. */
#pragma once

#include "formats/json.h"
#include "model/layout.h"

/* `layout` was read from `top`, and `outputs` take the place of its layout_output()s. Each gets an
 * entry of its own, with its place, channel, gain, delay, polarity and EQ. Every other key stays as
 * it is. NULL without memory. */
cJSON *layout_rewrite(JsonNode top, const Layout *layout, const Speaker *outputs);
