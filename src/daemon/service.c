#include "daemon/service.h"

#include "base/clock.h"
#include "base/note.h"
#include "daemon/log.h"
#include "daemon/problems.h"

#include <errno.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <systemd/sd-daemon.h>

#define XRUN_LOG_SECONDS 60.0
#define NOTE_SECONDS 0.2

/* Locking future memory under a limit would turn that limit into failed allocations mid-show. */
static bool may_lock_without_limit(void)
{
    struct rlimit limit = {0};
    getrlimit(RLIMIT_MEMLOCK, &limit);
    limit.rlim_cur = limit.rlim_max;
    if (setrlimit(RLIMIT_MEMLOCK, &limit) == 0 && limit.rlim_cur == RLIM_INFINITY) {
        return true;
    }
    /* The capability lifts the limit, but not when it is held inside a user namespace. Only
     * trying tells: this mapping is too large for the limit, and touches no memory. */
    const size_t bytes = limit.rlim_cur + (1 << 20);
    void *probe = mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_LOCKED, -1, 0);
    return probe != MAP_FAILED && munmap(probe, bytes) == 0;
}

static void lock_memory(void)
{
    if (!may_lock_without_limit()) {
        log_line(LOG_WARNING, "memory is not locked, so swapping may interrupt the sound; lift the "
                              "limit on it (LimitMEMLOCK=infinity, or ulimit -l unlimited)");
    } else if (mlockall(MCL_CURRENT | MCL_FUTURE) != 0) {
        log_line(LOG_WARNING, "memory is not locked, so swapping may interrupt the sound: %s",
                 strerror(errno));
    }
}

/* Every stack is locked in full, and each sound file has a thread. */
static void shrink_stacks(void)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
#ifndef WFS_SANITIZED
    pthread_attr_setstacksize(&attributes, 1 << 20);
#endif
    pthread_setattr_default_np(&attributes);
    pthread_attr_destroy(&attributes);
}

/* What the allocator keeps is locked too. Left alone, it holds on to the memory of an old engine
 * in each of its arenas. */
static void give_memory_back(void)
{
    mallopt(M_MMAP_THRESHOLD, 128 << 10);
    mallopt(M_ARENA_MAX, 1);
}

bool service_is_managed(void)
{
    return getenv("NOTIFY_SOCKET") != NULL;
}

void service_start(Service *service)
{
    uint64_t microseconds = 0;
    *service = (Service){0};
    if (sd_watchdog_enabled(0, &microseconds) > 0) {
        service->watchdog_seconds = 1e-6 * (double)microseconds / 4;
    }
    shrink_stacks();
    give_memory_back();
    lock_memory();
}

static void tell_status(Service *service, const Session *session)
{
    const Error problem = problem_foremost();
    const char *files = *session->setup->replaces.text ? "LAST GOOD FILES. " : "";
    Error status = {"Starting"};
    if (*service->stall.text) {
        error_set(&status, "%sStalled: %s", files, problem.text);
    } else if (*session->trouble.text) {
        error_set(&status, "%sSilent: %s", files, problem.text);
    } else if (session->renderer) {
        error_set(&status, "%sRendering at %d Hz; %d of %d outputs connected%s%s", files,
                  session->jack.rate, session->connected > 0 ? session->connected : 0,
                  session->renderer->info.channels, *problem.text ? "; " : "", problem.text);
    }
    if (strcmp(status.text, service->status.text) != 0) {
        service->status = status;
        sd_notifyf(0, "STATUS=%s", status.text);
    }
}

/* From here a missing interface looks like any missing server or port. The other units know. */
static void find_cause(Service *service, const Session *session, double now)
{
    const bool without_jack = !session->backend || session->jack.lost;
    const bool without_outputs = !without_jack && session->renderer && session->connected == 0;
    if (!without_jack && !without_outputs) {
        log_over(&service->cause);
        return;
    }
    if (now < service->noted_at + NOTE_SECONDS) {
        return;
    }
    Error note;
    service->noted_at = now;
    if (note_read(without_jack ? NOTE_JACK : NOTE_OUTPUT, &note)) {
        log_once(LOG_ERR, &service->cause, note.text);
        problem_set_cause(&service->cause, note.text);
    } else {
        log_over(&service->cause);
    }
}

static void log_health(Service *service, const Session *session, Stall stall, double now)
{
    if (stall == STALL_JACK) {
        log_once(LOG_ERR, &service->stall,
                 "JACK has stalled: its server is frozen, or has lost its interface or its clock");
    } else if (stall == STALL_OWN) {
        log_once(LOG_ERR, &service->stall,
                 "wfsd has stalled: a JACK program that plays into it has hung, or wfsd itself");
    } else if (*service->stall.text) {
        log_over(&service->stall);
        if (session->backend && !session->jack.lost) {
            log_line(LOG_NOTICE, "the stall is over");
        }
    }
    if (session->xruns != service->xruns &&
        (service->xruns == 0 || now >= service->xruns_logged_at + XRUN_LOG_SECONDS)) {
        log_line(LOG_WARNING, "xruns so far: %u, with JACK's load now at %.0f%%", session->xruns,
                 session->jack.load);
        service->xruns = session->xruns;
        service->xruns_logged_at = now;
    }
}

int service_run(Service *service, const Session *session)
{
    const double now = clock_steady();
    const Stall stall = session_stall(session);
    log_health(service, session, stall, now);
    find_cause(service, session, now);
    if (!session->tried) {
        return 1000;
    }
    tell_status(service, session);
    if (!service->ready) {
        service->ready = true;
        note_write(NOTE_CLIENT, session->name);
        sd_notify(0, "READY=1");
    }
    if (service->watchdog_seconds == 0) {
        return 1000;
    }
    if (stall != STALL_OWN && now >= service->fed_at + service->watchdog_seconds) {
        service->fed_at = now;
        sd_notify(0, "WATCHDOG=1");
    }
    return (int)fmin(ceil(1000 * service->watchdog_seconds), 1000);
}

void service_stopping(void)
{
    sd_notify(0, "STOPPING=1");
}
