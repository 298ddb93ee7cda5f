/* The connections of our ports: those that the config's patterns ask for, and those that someone
 * made by hand. It outlasts the JACK server, and makes both kinds again when it, or a client,
 * comes back. A connection that someone broke stays broken while both ports exist. */
#pragma once

#include "daemon/backend.h"

typedef struct Patchbay Patchbay;

/* NULL without memory. */
Patchbay *patchbay_new(void);
void patchbay_free(Patchbay *patchbay);

/* SLOW, as in backend.h. `ports_changed` says that a port may have gone and come back since the
 * last call, so that a missing connection is nobody's wish. Returns how many of the renderer's
 * outputs are connected. */
int patchbay_update(Patchbay *patchbay, const Backend *backend, const JackConfig *config,
                    const Renderer *renderer, bool ports_changed);
