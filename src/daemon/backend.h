/* One connection to a JACK server. Functions marked SLOW wait for the server: one thread at a time
 * calls them, and not the control thread. The others are for any thread. */
#pragma once

#include "daemon/audio.h"
#include "daemon/worst_block.h"

#include <jack/types.h>

typedef struct Backend Backend;

typedef struct {
    bool lost; /* the server has gone, or has thrown us out */
    bool freewheeling;
    bool latency_due; /* backend_report_latency() has work */
    int rate, period;
    unsigned frame; /* grows with each of the server's cycles, and wraps */
    unsigned xruns;
    unsigned port_changes;       /* counts ports that came or went, */
    unsigned connection_changes; /* and connections that were made or broken */
    double load;                 /* percent of a period that the whole graph takes */
    double worst_block;          /* as in worst_block.h */
} BackendState;

/* SLOW. Never starts a server. From here on `audio` runs in every cycle. */
Backend *backend_open(const char *name, Audio *audio, Error *error);

/* SLOW, and once the server is dead it may never return. */
void backend_close(Backend *backend);

/* SLOW. Gives the renderer its ports, and registers those that are missing. */
bool backend_add_ports(Backend *backend, Renderer *renderer, Error *error);

/* SLOW. Unregisters all ports but the renderer's, and reports its latency. `renderer` may be NULL.
 */
void backend_keep_ports(Backend *backend, const Renderer *renderer);

/* SLOW. Makes the reports of latency that could not be made when they were asked for. */
void backend_report_latency(Backend *backend);

/* For the thread that makes SLOW calls. `number` is a source or a channel; NULL if it has no
 * port. */
jack_port_t *backend_port(const Backend *backend, Side side, int number);
jack_client_t *backend_client(const Backend *backend);

/* The real-time priority of the audio thread; 0 if it has none. */
int backend_priority(const Backend *backend);

BackendState backend_state(const Backend *backend);

/* Now, by the clock of Cycle.time. */
double backend_time(void);
