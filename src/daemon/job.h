/* The slow steps of a session. Each runs on a task's thread, and touches only what its Job names.
 */
#pragma once

#include "daemon/patchbay.h"

typedef enum {
    JOB_OPEN,  /* makes `audio` and `backend`, or leaves them NULL */
    JOB_BUILD, /* makes `deck` with its ports for `setup`, or leaves it NULL */
    JOB_TIDY,  /* frees `deck`, and all ports but those of `playing` */
    JOB_PATCH, /* mends the connections of `playing` */
    JOB_CLOSE, /* closes `backend` */
} JobKind;

typedef struct {
    JobKind kind;
    const char *name; /* of the client */
    Audio *audio;
    Backend *backend;
    Patchbay *patchbay;
    const Setup *setup;
    const Deck *playing; /* may be NULL */
    Deck *deck;
    bool ports_changed;
    int connected; /* outputs, once patched */
    Error error;
} Job;

/* For task_start(); `context` is the Job. */
void job_run(void *context);
