/* The OSC servers and the page's server, as one thing for the poll loop and for a reload. */
#pragma once

#include "model/config.h"
#include "web/web.h"

#include <poll.h>

enum { SERVER_COUNT = 2 };

typedef struct {
    Show *show;
    Control *control;
    Web *web; /* NULL without a page */
} Servers;

/* Call servers_stop() even if it fails. */
bool servers_start(Servers *servers, Show *show, const Config *config, const ControlHost *host,
                   Error *error);
void servers_stop(Servers *servers);

/* On failure the old config holds. Not from inside servers_run(). */
bool servers_configure(Servers *servers, const Config *old, const Config *config, Error *error);

/* Fills SERVER_COUNT entries, and returns `timeout_ms` or less. */
int servers_watch(Servers *servers, struct pollfd *watched, int timeout_ms);
void servers_run(Servers *servers);
