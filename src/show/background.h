/* Work that uses the disk or takes long, done on a thread of its own so that the control thread
 * keeps answering. A job is shared memory: whoever stops waiting for it just drops it. */
#pragma once

#include "base/error.h"
#include "model/osc_config.h"

#include <cjson/cJSON.h>
#include <limits.h>
#include <stdatomic.h>

typedef struct BackgroundJob BackgroundJob;

typedef struct {
    /* On the job's thread. It uses only the job and what that holds, and on failure sets `error`.
     */
    bool (*work)(BackgroundJob *job);
    /* On the control thread, once the work is over, whether or not it failed. May be NULL. */
    void (*finish)(BackgroundJob *job);
    /* It changes something, so it starts only when the rest of its bundle has been accepted. */
    bool has_effect;
    bool of_sounds; /* its folder is the sounds folder, not the scenes folder */
    bool light;     /* it only looks a name up */
} BackgroundKind;

struct BackgroundJob {
    const BackgroundKind *kind;
    void *context;
    char folder[PATH_MAX];
    char name[NAME_BYTES];
    size_t number;        /* tells the jobs of one list apart */
    void *input, *result; /* shared memory, which the job holds; may be NULL */
    cJSON *json;          /* a result, which the job owns; may be NULL */
    bool ok;
    Error error;
    Error note; /* something else to tell; may be empty */

    BackgroundJob *next; /* in a list of its owner's */
    bool wanted;         /* background_run_all() is to run it */
    bool started, finished;
    atomic_bool over;
};

/* How often to call background_run() while it returns false. */
#define BACKGROUND_POLL_SECONDS 0.002

/* NULL without memory. */
BackgroundJob *background_new(const BackgroundKind *kind, void *context);

/* Gives it the scenes or the sounds folder, as its kind asks. */
void background_choose_folder(BackgroundJob *job, const OscConfig *config);

/* Starts the job, unless too many are running. True once it has finished. */
bool background_run(BackgroundJob *job);

/* Runs the wanted jobs of a list, one after another. True once all have finished, or one with an
 * effect has failed. */
bool background_run_all(BackgroundJob *list);

/* Marks all as wanted. True if all have finished. */
bool background_want_all(BackgroundJob *list);

/* Drops a list of jobs, and sets it to NULL. */
void background_drop(BackgroundJob **list);

/* Waits for all jobs of the process. False if some are still running after that long. */
bool background_wait(double seconds);
