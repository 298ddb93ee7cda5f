/* Tells people how a follower stands with its leader. For the control thread. */
#pragma once

#include "daemon/renderer.h"

#include <cJSON.h>

/* Starts zeroed. */
typedef struct {
    Error said;
    double quiet_until;
    double silent_since; /* 0 while it follows */
    uint64_t joins, deferred;
} LinkReport;

/* Logs what has changed, at most once a second. */
void link_report_run(LinkReport *report, const Renderer *renderer, double now);

/* Adds "cluster" to a status, unless the machine is alone. */
void link_report_status(const Renderer *renderer, cJSON *status);
