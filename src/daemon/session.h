/* Keeps the show sounding: connects to JACK and waits for it, builds renderers and swaps them in,
 * and mends connections. It is a state machine that the control thread steps; all that can block is
 * a job on another thread, one at a time. */
#pragma once

#include "daemon/link_report.h"
#include "daemon/session_job.h"
#include "daemon/task.h"
#include "show/show.h"

/* The last word on a new setup, whose engine is ready: false refuses it. */
typedef bool AdoptSetup(void *context, const Setup *setup, Error *error);

typedef struct {
    Show *show;
    AdoptSetup *adopt; /* the owner sets these two before session_start() */
    void *context;

    Setup *setup;
    Setup *candidate; /* waits for its renderer */
    Setup *previous;  /* its renderer is still fading out */
    char name[CLIENT_NAME_BYTES];

    Backend *backend; /* NULL while there is no server */
    Audio *audio;
    Renderer *renderer; /* the one that the show drives */
    Renderer *outgoing; /* fading out, or refused */
    bool untidy;        /* a renderer or ports are left over */
    Patchbay *patchbay;
    LinkReport link;

    Task task;
    SessionJob job;
    double retry_at, patch_at;
    bool ports_changed;
    Error trouble;  /* why there is no sound; empty if there is */
    Error refusal;  /* of the last reload; empty if it was done */
    bool files_bad; /* when last read; a reload of earlier ones does not end that refusal */

    BackendState jack; /* as last seen */
    bool tried;        /* the first attempt to make sound is over */
    int connected;     /* outputs; -1 until known */
    unsigned xruns, connections, reloads;
    uint64_t cycles;
    double cycled_at; /* when `cycles` last grew */
    double served_at; /* when the server last ran a cycle, with or without us */
} Session;

/* Takes over the setup, even on failure. `wake` is the control loop's eventfd. */
bool session_start(Session *session, Setup *setup, Show *show, int wake);

/* One step. Returns the milliseconds until the next is due, or -1 if JACK's library is stuck and
 * only a new process can recover. */
int session_run(Session *session);

/* Takes over a new setup. The last must be through: see session_reloading(). */
void session_reload(Session *session, Setup *setup);
bool session_reloading(const Session *session);

/* Reports a reload that has failed. That stands until one succeeds. */
void session_refuse_reload(Session *session, const Error *cause);

/* Waiting for a server is not a stall. */
typedef enum {
    STALL_NONE,
    STALL_JACK, /* the server runs no cycles, which a new wfsd would not cure */
    STALL_OWN,  /* it runs them without us, or a job does not end */
} Stall;

Stall session_stall(const Session *session);

/* As in ShowHost. */
bool session_frame_at(const Session *session, double unix_seconds, uint64_t *frame);

/* Waits, but not for long. */
void session_fade_out(Session *session);

/* False if a job is stuck: then nothing may be freed, and the process should _exit(). */
bool session_end(Session *session);
