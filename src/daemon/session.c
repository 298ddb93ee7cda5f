#include "daemon/session.h"

#include "base/clock.h"
#include "daemon/log.h"
#include "daemon/problems.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define REOPEN_SECONDS 0.2
#define REBUILD_SECONDS 2.0
/* Lets a client finish coming or going before its connections are judged. */
#define PATCH_SECONDS 0.1
/* JACK's library can deadlock if it is closed while its own threads are winding down. */
#define MOURN_SECONDS 0.1
#define CLOSE_SECONDS 5.0
#define STALL_SECONDS 2.0
#define LONGEST_JOB_SECONDS 120.0
enum { IDLE_MS = 50 };

bool session_start(Session *session, Setup *setup, Show *show, int wake)
{
    session->setup = setup;
    session->show = show;
    session->task.wake = wake;
    session->patch_at = INFINITY;
    snprintf(session->name, sizeof session->name, "%s", setup->config.jack.name);
    session->patchbay = patchbay_new();
    show_set_venue(show, setup->layout, setup->config.sources);
    return session->patchbay;
}

static void start_job(Session *session, SessionJobKind kind, const Setup *setup)
{
    session->job = (SessionJob){.kind = kind,
                                .name = session->name,
                                .backend = session->backend,
                                .patchbay = session->patchbay,
                                .setup = setup,
                                .playing = session->renderer,
                                .renderer = kind == JOB_TIDY ? session->outgoing : NULL,
                                .ports_changed = session->ports_changed};
    if (kind == JOB_TIDY) {
        session->outgoing = NULL;
    } else if (kind == JOB_PATCH) {
        session->patch_at = INFINITY;
        session->ports_changed = false;
    } else if (kind == JOB_CLOSE) {
        session->backend = NULL;
    }
    task_start(&session->task, session_job_run, &session->job);
}

/* --- Renderers and setups ------------------------------------------------------------------ */

static void log_renderer(const Session *session)
{
    const EngineInfo *info = &session->renderer->info;
    log_line(LOG_INFO,
             "rendering %d source%s to channels %d-%d at %.0f Hz; latency %.1f ms, kernel %s, "
             "%d thread%s",
             info->sources, info->sources == 1 ? "" : "s", info->first_channel,
             info->first_channel + info->channels - 1, info->rate,
             1000 * info->latency / info->rate, info->kernel, info->threads,
             info->threads == 1 ? "" : "s");
    if (info->role != ROLE_ALONE) {
        log_line(LOG_INFO, "the link between the machines has %d ports", info->link_ports);
    }
    if (info->priority_refused) {
        log_line(LOG_WARNING, "the rendering threads were refused real-time priority, so sound may "
                              "drop out; raise the limit on it (LimitRTPRIO, or ulimit -r)");
    }
}

static void play(Session *session, Renderer *renderer)
{
    session->outgoing = session->renderer;
    session->untidy = session->outgoing != NULL;
    session->renderer = renderer;
    session->audio->offered_renderer = renderer;
    show_attach(session->show, session->audio->player, renderer->engine);
    session->patch_at = 0;
    log_over(&session->trouble);
    log_renderer(session);
}

void session_refuse_reload(Session *session, const Error *cause)
{
    Error line;
    error_set(&line, "reload refused, nothing has changed: %s", cause->text);
    log_over(&session->refusal);
    log_once(LOG_ERR, &session->refusal, line.text);
}

static void refuse_candidate(Session *session, const Error *error)
{
    session_refuse_reload(session, error);
    session->previous = session->candidate;
    session->candidate = NULL;
}

static bool adopt_candidate(Session *session)
{
    Error error;
    if (!session->adopt(session->context, session->candidate, &error)) {
        refuse_candidate(session, &error);
        return false;
    }
    session->previous = session->setup;
    session->setup = session->candidate;
    session->candidate = NULL;
    session->reloads++;
    if (!session->files_bad) {
        log_over(&session->refusal);
    }
    log_forget_error();
    show_set_venue(session->show, session->setup->layout, session->setup->config.sources);
    log_line(LOG_NOTICE, "reloaded; the layout is %s", session->setup->config.layout);
    return true;
}

/* --- The end of each job ------------------------------------------------------------------- */

static void fail(Session *session, int priority, const char *what, double retry_seconds)
{
    Error line;
    error_set(&line, "%s: %s", what, session->job.error.text);
    log_once(priority, &session->trouble, line.text);
    /* A warning shows in the status too, unless it would hide an error. */
    if (!*problem_foremost().text) {
        problem_set(&session->trouble, line.text);
    }
    session->retry_at = clock_steady() + retry_seconds;
    session->tried = true;
}

static void opened(Session *session)
{
    session->backend = session->job.backend;
    session->audio = session->job.audio;
    if (!session->backend) {
        fail(session, LOG_WARNING, "waiting for JACK", REOPEN_SECONDS);
        return;
    }
    session->connections++;
    log_over(&session->trouble);
    session->connected = -1;
    session->cycled_at = clock_steady();
    session->jack = backend_state(session->backend);
    log_line(LOG_INFO, "connected to JACK as \"%s\": %d Hz, period %d", session->name,
             session->jack.rate, session->jack.period);
    if (backend_priority(session->backend) == 0) {
        log_line(LOG_WARNING, "JACK gives no real-time priority, so sound may drop out");
    }
}

static void built(Session *session)
{
    Renderer *renderer = session->job.renderer;
    const bool reloading = session->job.setup == session->candidate;
    if (!renderer && reloading) {
        refuse_candidate(session, &session->job.error);
    } else if (!renderer) {
        fail(session, LOG_ERR, "cannot render", REBUILD_SECONDS);
    } else if (reloading && !adopt_candidate(session)) {
        session->outgoing = renderer;
        session->untidy = true;
    } else {
        play(session, renderer);
    }
}

static void patched(Session *session)
{
    const int connected = session->job.connected;
    const int channels = session->renderer->info.channels;
    if (connected != session->connected && session->setup->config.jack.outputs.count > 0) {
        log_line(connected < channels ? LOG_WARNING : LOG_INFO, "%d of %d outputs are connected",
                 connected, channels);
    }
    session->connected = connected;
    session->tried = true;
}

static void closed(Session *session)
{
    show_detach(session->show);
    renderer_free(session->renderer);
    renderer_free(session->outgoing);
    audio_free(session->audio);
    session->renderer = session->outgoing = NULL;
    session->audio = NULL;
    session->backend = NULL;
    session->untidy = false;
}

static void end_job(Session *session)
{
    switch (session->job.kind) {
    case JOB_OPEN:
        opened(session);
        break;
    case JOB_BUILD:
        built(session);
        break;
    case JOB_TIDY:
        session->untidy = false;
        break;
    case JOB_PATCH:
        patched(session);
        break;
    case JOB_CLOSE:
        closed(session);
        break;
    }
}

/* --- Stepping ------------------------------------------------------------------------------ */

static void watch_jack(Session *session, double now)
{
    const BackendState was = session->jack;
    const BackendState is = backend_state(session->backend);
    session->jack = is;
    session->xruns += is.xruns - was.xruns;
    session->ports_changed = session->ports_changed || is.port_changes != was.port_changes;
    if (is.port_changes != was.port_changes || is.connection_changes != was.connection_changes ||
        is.freewheeling != was.freewheeling || is.latency_due) {
        session->patch_at = fmin(session->patch_at, now + PATCH_SECONDS);
    }
    if (is.lost && !was.lost) {
        log_once(LOG_ERR, &session->trouble, "the JACK server has gone");
        session->retry_at = now + MOURN_SECONDS;
    } else if (is.rate != was.rate || is.period != was.period) {
        log_line(LOG_NOTICE, "JACK now runs at %d Hz, period %d", is.rate, is.period);
    }
    if (is.frame != was.frame) {
        session->served_at = now;
    }
    if (session->audio->cycles != session->cycles) {
        session->cycles = session->audio->cycles;
        session->cycled_at = now;
    }
}

static void step_without_jack(Session *session, double now)
{
    if (session->candidate) {
        adopt_candidate(session);
    }
    if (now >= session->retry_at) {
        start_job(session, JOB_OPEN, session->setup);
    }
}

static void step_with_jack(Session *session, double now)
{
    const Renderer *renderer = session->renderer;
    if (renderer && now >= session->patch_at && !session->jack.freewheeling) {
        start_job(session, JOB_PATCH, session->setup);
    } else if (session->audio->settled_renderer != renderer) {
        return;
    } else if (session->untidy) {
        start_job(session, JOB_TIDY, session->setup);
    } else if (session->candidate) {
        start_job(session, JOB_BUILD, session->candidate);
    } else if ((!renderer || renderer->info.rate != session->jack.rate) &&
               now >= session->retry_at) {
        start_job(session, JOB_BUILD, session->setup);
    }
}

static void step(Session *session, double now)
{
    if (!session->untidy) {
        setup_free(session->previous);
        session->previous = NULL;
    }
    if (!session->backend) {
        step_without_jack(session, now);
    } else if (!session->jack.lost) {
        step_with_jack(session, now);
    } else if (now >= session->retry_at) {
        start_job(session, JOB_CLOSE, session->setup);
    }
}

int session_run(Session *session)
{
    const double now = clock_steady();
    if (session->task.busy && task_finish(&session->task, 0)) {
        end_job(session);
    }
    if (session->backend) {
        watch_jack(session, now);
        link_report_run(&session->link, session->renderer, now);
    }
    if (!session->task.busy) {
        step(session, now);
    } else if (session->job.kind == JOB_CLOSE && now > session->task.started + CLOSE_SECONDS) {
        return -1;
    }
    return IDLE_MS;
}

void session_reload(Session *session, Setup *setup)
{
    session->candidate = setup;
}

bool session_reloading(const Session *session)
{
    return session->candidate || session->untidy;
}

Stall session_stall(const Session *session)
{
    const double now = clock_steady();
    if (session->task.busy && now > session->task.started + LONGEST_JOB_SECONDS) {
        return STALL_OWN;
    }
    if (!session->backend || session->jack.lost || now <= session->cycled_at + STALL_SECONDS) {
        return STALL_NONE;
    }
    const bool left_out = session->served_at > session->cycled_at + STALL_SECONDS / 2;
    return left_out ? STALL_OWN : STALL_JACK;
}

bool session_frame_at(const Session *session, double unix_seconds, uint64_t *frame)
{
    if (!session->renderer || !session->backend || session->jack.lost) {
        return false;
    }
    const double elapsed = backend_time() - session->audio->origin;
    const double ahead = unix_seconds - clock_wall();
    *frame = (uint64_t)llround(fmax(elapsed + ahead, 0) * session->renderer->info.rate);
    return true;
}

void session_fade_out(Session *session)
{
    if (!session->renderer || !session->backend) {
        return;
    }
    session->audio->stop = true;
    const double deadline = clock_steady() + STALL_SECONDS;
    while (!session->audio->silent && !backend_state(session->backend).lost &&
           clock_steady() < deadline) {
        usleep(2000);
    }
}

bool session_end(Session *session)
{
    const bool busy = session->task.busy;
    if (!task_finish(&session->task, STALL_SECONDS)) {
        return false;
    }
    if (busy && session->job.kind == JOB_OPEN) {
        session->backend = session->job.backend;
        session->audio = session->job.audio;
    } else if (busy && session->job.kind == JOB_BUILD) {
        renderer_free(session->job.renderer);
    }
    if (session->backend) {
        start_job(session, JOB_CLOSE, session->setup);
        if (!task_finish(&session->task, STALL_SECONDS)) {
            return false;
        }
    }
    if (session->show) {
        closed(session);
    }
    patchbay_free(session->patchbay);
    setup_free(session->setup);
    setup_free(session->candidate);
    setup_free(session->previous);
    return true;
}
