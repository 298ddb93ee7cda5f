/* One panner's conversation with wfsd, over UDP. Nothing here waits. */
#pragma once

#include "plugin/controls.h"

#include <stdint.h>

typedef struct {
    int fd;               /* connected to the address in `target`; -1 for none */
    PannerState target;   /* what was sent last, and where */
    PannerState seen;     /* at the last step */
    double retarget_time; /* when a new source or address will have rested long enough */
    bool send_all;

    double ask_time;    /* of the next question */
    double answer_time; /* of the last answer */
    bool connected;
    int32_t instance; /* which run of wfsd answers */

    bool sent, refused; /* since the last answer */
    bool refusing;      /* the last that was sent was refused */
} DaemonLink;

void daemon_link_init(DaemonLink *link);
void daemon_link_close(DaemonLink *link);

/* Sends what has changed in at most one bundle, and reads the answers. `now` is in seconds. */
DaemonStatus daemon_link_step(DaemonLink *link, const PannerState *state, double now);
