/* What a long-running service owes its system: locked memory, and word to systemd and the log of
 * how it is doing. Without systemd the notifications go nowhere. */
#pragma once

#include "daemon/session.h"

typedef struct {
    double watchdog_seconds; /* between feeds; 0 without a watchdog */
    double fed_at;
    bool ready;
    Error status;    /* as systemd was last told */
    Error stall;     /* these two are logged, and stand as problems */
    Error cause;     /* of a silence, from the units that run JACK and the interface */
    double noted_at; /* when their notes were last read */
    unsigned xruns;  /* logged so far */
    double xruns_logged_at;
} Service;

/* Whether systemd has started this process. */
bool service_is_managed(void);

/* Call it before any thread starts. */
void service_start(Service *service);

/* Returns the milliseconds until it is due again. */
int service_run(Service *service, const Session *session);

void service_stopping(void);
