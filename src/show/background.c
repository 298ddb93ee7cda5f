#include "show/background.h"

#include "base/clock.h"
#include "base/shared.h"
#include "base/thread.h"

#include <string.h>
#include <unistd.h>

enum { MAX_RUNNING = 16, WAIT_MICROSECONDS = 1000, STACK_BYTES = 2 << 20 };

static atomic_int running;

static void release(void *memory)
{
    BackgroundJob *job = memory;
    shared_drop(job->input);
    shared_drop(job->result);
    cJSON_Delete(job->json);
}

BackgroundJob *background_new(const BackgroundKind *kind, void *context)
{
    BackgroundJob *job = shared_new(sizeof *job, release);
    if (job) {
        job->kind = kind;
        job->context = context;
    }
    return job;
}

static void *work(void *context)
{
    BackgroundJob *job = context;
    job->ok = job->kind->work(job);
    job->over = true;
    shared_drop(job);
    running--;
    return NULL;
}

bool background_run(BackgroundJob *job)
{
    if (!job->started && running < MAX_RUNNING) {
        job->started = true;
        running++;
        if (!thread_start(work, shared_hold(job), STACK_BYTES)) {
            work(job);
        }
    }
    if (job->over && !job->finished) {
        job->finished = true;
        if (job->kind->finish) {
            job->kind->finish(job);
        }
    }
    return job->finished;
}

bool background_run_all(BackgroundJob *list)
{
    for (BackgroundJob *job = list; job; job = job->next) {
        if (job->wanted && !background_run(job)) {
            return false;
        }
        if (job->finished && !job->ok && job->kind->has_effect) {
            break;
        }
    }
    return true;
}

bool background_want_all(BackgroundJob *list)
{
    bool finished = true;
    for (BackgroundJob *job = list; job; job = job->next) {
        job->wanted = true;
        finished = finished && job->finished;
    }
    return finished;
}

void background_drop(BackgroundJob **list)
{
    while (*list) {
        BackgroundJob *job = *list;
        *list = job->next;
        shared_drop(job);
    }
}

bool background_wait(double seconds)
{
    const double deadline = clock_steady() + seconds;
    while (running > 0 && clock_steady() < deadline) {
        usleep(WAIT_MICROSECONDS);
    }
    return running == 0;
}

void background_choose_folder(BackgroundJob *job, const OscConfig *config)
{
    memcpy(job->folder, job->kind->of_sounds ? config->sounds : config->scenes, sizeof job->folder);
}
