/* What microphones in a measured room hear of a source. */
#pragma once

#include "analysis/feeds.h"
#include "model/fir_set.h"

/* Each feed of the result is the pressure at one seat, scaled so that a typical loudspeaker's
 * direct sound is that of its model. The responses have the feeds' rate. NULL on failure. */
Feeds *feeds_in_room(const Feeds *feeds, const Vec *seats, FirSet *const *responses, int count,
                     Error *error);
