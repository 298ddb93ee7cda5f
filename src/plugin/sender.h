/* The one thread that talks to wfsd for all panners in a host. It runs while there is a panner. */
#pragma once

#include "plugin/daemon_link.h"

typedef struct SenderEntry {
    PannerExchange exchange;
    DaemonLink link;
    struct SenderEntry *next;
} SenderEntry;

/* For any thread but the audio thread. sender_add() sets the entry up, which must then stay in
 * place; it is false if the thread cannot start. */
bool sender_add(SenderEntry *entry);
void sender_remove(SenderEntry *entry);
