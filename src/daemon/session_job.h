/* The slow steps of a session. Each runs on a task's thread, and touches only what its SessionJob
 * names.
 */
#pragma once

#include "daemon/patchbay.h"

typedef enum {
    JOB_OPEN,  /* makes `audio` and `backend`, or leaves them NULL */
    JOB_BUILD, /* makes `renderer` with its ports for `setup`, or leaves it NULL */
    JOB_TIDY,  /* frees `renderer`, and all ports but those of `playing` */
    JOB_PATCH, /* mends the connections of `playing` */
    JOB_CLOSE, /* closes `backend` */
} SessionJobKind;

typedef struct {
    SessionJobKind kind;
    const char *name; /* of the client */
    Audio *audio;
    Backend *backend;
    Patchbay *patchbay;
    const Setup *setup;
    const Renderer *playing; /* may be NULL */
    Renderer *renderer;
    bool ports_changed;
    int connected; /* outputs, once patched */
    Error error;
} SessionJob;

/* For task_start(); `context` is the SessionJob. */
void session_job_run(void *context);
