/* Threads that share out jobs with the audio thread.
 *
 * The caller works too, and takes over any job that no worker has begun. So a worker that is slow
 * to wake delays nothing. Between calls to the engine the workers sleep. */
#pragma once

#include <stdbool.h>

enum { MAX_JOBS = 512 };

typedef struct Workers Workers;

/* `thread` is 0 for the caller, and counts the workers from 1. */
typedef void WorkerJob(void *context, int job, int thread);

/* `threads` includes the caller. `priority` is for SCHED_FIFO, or 0. NULL on failure. */
Workers *workers_new(int threads, int priority, bool *priority_refused);
void workers_free(Workers *workers);

/* The rest is real-time safe. */

/* Returns when every job from 0 to `count` has run. */
void workers_run(Workers *workers, WorkerJob *job, void *context, int count);

/* No more jobs are coming for now, so the workers need not watch for them. */
void workers_rest(Workers *workers);
