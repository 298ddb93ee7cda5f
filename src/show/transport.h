/* Keeps a scene's events in step with JACK transport. For the files of src/show only. */
#pragma once

#include "show/show_state.h"

/* Whether the scene has events that follow the transport. */
bool transport_is_followed(const Show *show);

/* After a locate, gives every setting that has events the value that it has at that time. After a
 * stop, holds their glides where they are. The glides go on when the transport rolls. */
void transport_follow(Show *show);
