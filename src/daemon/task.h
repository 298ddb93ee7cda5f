/* One piece of slow work on a thread of its own, so that the control thread keeps answering. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

/* Starts zeroed, but for `wake`. */
typedef struct {
    int wake;       /* an eventfd, written when the work is done */
    bool busy;      /* from task_start() until task_finish() is true */
    double started; /* by clock_steady() */

    void (*work)(void *context);
    void *context;
    pthread_t thread;
    bool threaded;
    atomic_bool done;
} Task;

/* The task must not be busy. If no thread can be had, the work is done before this returns. */
void task_start(Task *task, void (*work)(void *context), void *context);

/* Waits at most `seconds`, which may be 0. True if the task is not busy any more: what the work
 * wrote may then be read. */
bool task_finish(Task *task, double seconds);
