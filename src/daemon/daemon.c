#include "daemon/daemon.h"

#include "base/clock.h"
#include "base/note.h"
#include "base/shared.h"
#include "daemon/last_good.h"
#include "daemon/log.h"
#include "daemon/servers.h"
#include "daemon/service.h"
#include "daemon/state.h"
#include "daemon/status.h"

#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/signalfd.h>
#include <unistd.h>

/* A stream of requests to reload must leave time for everything else. */
#define RELOAD_PAUSE_SECONDS 0.25

typedef struct {
    const Flags *flags;
    int signals, wake;
    int sources; /* for a config that does not say */
    bool stopping;
    Show *show;
    Servers servers;
    Session session;
    State state;
    Service service;
    LastGood last_good;
    Error fallback;         /* logged while the last good files play */
    bool may_fall_back;     /* nothing has played yet, and they have not been tried */
    bool reload_awaited;    /* by the sender of a SIGHUP */
    bool read_again;        /* another SIGHUP has come */
    BackgroundJob *reading; /* of the files, after a SIGHUP */
    Setup *next_setup;      /* has been read, and waits for the reload before it */
    double reload_at;       /* not before */
} Daemon;

/* --- Reloading ----------------------------------------------------------------------------- */

static void reload_with(Daemon *daemon, Setup *setup)
{
    setup->config.sources = setup->config.sources ? setup->config.sources : daemon->sources;
    session_reload(&daemon->session, setup);
}

static void release_setup(void *memory)
{
    setup_free(*(Setup **)memory);
}

/* The job's result points to the setup. */
static bool read_setup(BackgroundJob *job)
{
    Setup **setup = job->result = shared_new(sizeof(Setup *), release_setup);
    if (!setup) {
        return error_set(&job->error, "out of memory");
    }
    *setup = setup_read(((const Daemon *)job->context)->flags, NULL, &job->error);
    return *setup;
}

static void take_setup(BackgroundJob *job)
{
    Daemon *daemon = job->context;
    daemon->session.files_bad = !job->ok;
    if (!job->ok) {
        session_refuse_reload(&daemon->session, &job->error);
        return;
    }
    Setup **setup = job->result;
    setup_free(daemon->next_setup);
    daemon->next_setup = *setup;
    *setup = NULL;
}

static const BackgroundKind reloading = {read_setup, take_setup, .has_effect = true};

static bool is_reloading(const Daemon *daemon)
{
    return daemon->reading || daemon->read_again || daemon->next_setup ||
           session_reloading(&daemon->session);
}

static void run_reload(Daemon *daemon)
{
    if (daemon->read_again && !daemon->reading) {
        daemon->reading = background_new(&reloading, daemon);
        daemon->read_again = !daemon->reading;
    }
    if (daemon->reading && background_run(daemon->reading)) {
        background_drop(&daemon->reading);
    }
    if (daemon->next_setup && !session_reloading(&daemon->session) &&
        clock_steady() >= daemon->reload_at) {
        reload_with(daemon, daemon->next_setup);
        daemon->next_setup = NULL;
        daemon->reload_at = clock_steady() + RELOAD_PAUSE_SECONDS;
    }
}

static void accept_setup(Daemon *daemon, const Setup *setup)
{
    last_good_accept(&daemon->last_good, setup);
    if (*setup->replaces.text) {
        Error line;
        error_set(&line, "playing the last good files, until you mend this and reload: %s",
                  setup->replaces.text);
        log_once(LOG_CRIT, &daemon->fallback, line.text);
    } else {
        log_over(&daemon->fallback);
    }
}

/* Files can be valid and yet not play, as when JACK has too few ports for them. */
static void fall_back_if_silent(Daemon *daemon)
{
    const Session *session = &daemon->session;
    daemon->may_fall_back = daemon->may_fall_back && !session->renderer;
    if (daemon->may_fall_back && session->backend && !session->jack.lost &&
        *session->trouble.text && !session_reloading(session)) {
        daemon->may_fall_back = false;
        Setup *setup = last_good_read(daemon->flags, &session->trouble);
        if (setup) {
            reload_with(daemon, setup);
        }
    }
}

/* `systemctl reload` waits for this note. */
static void answer_reload(Daemon *daemon)
{
    if (daemon->reload_awaited && !is_reloading(daemon)) {
        daemon->reload_awaited = false;
        note_write(NOTE_RELOAD, daemon->session.refusal.text);
    }
}

static bool adopt(void *context, const Setup *setup, Error *error)
{
    Daemon *daemon = context;
    const Config *old = &daemon->session.setup->config;
    if (!servers_configure(&daemon->servers, old, &setup->config, error)) {
        return false;
    }
    if (strcmp(old->jack.name, setup->config.jack.name) != 0 ||
        strcmp(old->state, setup->config.state) != 0 ||
        strcmp(old->scene, setup->config.scene) != 0) {
        log_line(LOG_WARNING, "a new JACK name, state file or first scene waits for a restart");
    }
    accept_setup(daemon, setup);
    return true;
}

/* --- The show's host ----------------------------------------------------------------------- */

static void host_log(void *context, int priority, const char *text)
{
    (void)context;
    log_line(priority, "%s", text);
}

static void host_status(void *context, cJSON *status)
{
    status_add(&((Daemon *)context)->session, status);
}

static bool host_frame_at(void *context, double unix_seconds, uint64_t *frame)
{
    return session_frame_at(&((Daemon *)context)->session, unix_seconds, frame);
}

static void host_trouble(Error *standing, const char *text)
{
    if (*text) {
        log_once(LOG_ERR, standing, text);
    } else {
        log_over(standing);
    }
}

/* --- Starting ------------------------------------------------------------------------------ */

/* Threads inherit the mask, so signals arrive only through the descriptor. */
static int catch_signals(void)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGHUP);
    sigaddset(&set, SIGINT);
    sigaddset(&set, SIGTERM);
    sigprocmask(SIG_BLOCK, &set, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    return signalfd(-1, &set, SFD_NONBLOCK | SFD_CLOEXEC);
}

static void close_show(Daemon *daemon)
{
    servers_stop(&daemon->servers);
    show_free(daemon->show);
    daemon->show = NULL;
}

/* Makes the show and opens its ports. On failure nothing is left of either. */
static bool open_show(Daemon *daemon, Setup *setup, Error *error)
{
    Config *config = &setup->config;
    const int needed = setup->scene ? scene_source_count(setup->scene) : 0;
    daemon->sources = needed > DEFAULT_SOURCES ? needed : DEFAULT_SOURCES;
    config->sources = config->sources ? config->sources : daemon->sources;
    /* At boot the network may come late, or never, and the show must not wait for it. */
    config->osc.await_addresses = service_is_managed();
    config->web.await_address = service_is_managed();
    const ShowHost host = {daemon, host_log, host_trouble, host_frame_at};
    const ControlHost control_host = {daemon, host_status, &reloading};
    daemon->show = show_new(setup->scene, config->sources, &host);
    if (!daemon->show) {
        return error_set(error, "out of memory");
    }
    if (!servers_start(&daemon->servers, daemon->show, config, &control_host, error)) {
        close_show(daemon);
        return false;
    }
    return true;
}

/* With the present files, or else the last good ones. NULL, and an exit status, on failure. */
static Setup *open_setup(Daemon *daemon, int *status, Error *error)
{
    Setup *setup = setup_read(daemon->flags, NULL, error);
    *status = setup ? EXIT_FAILED : EXIT_USAGE;
    if (setup && open_show(daemon, setup, error)) {
        daemon->may_fall_back = true;
        return setup;
    }
    setup_free(setup);
    Error unused;
    setup = last_good_read(daemon->flags, error);
    if (setup && open_show(daemon, setup, &unused)) {
        return setup;
    }
    setup_free(setup);
    return NULL;
}

/* Returns the exit status of a failure, or 0. */
static int start(Daemon *daemon, Error *error)
{
    /* The ports first: a second daemon started by mistake must not touch the state. */
    int failure = 0;
    Setup *setup = open_setup(daemon, &failure, error);
    if (!setup) {
        return failure;
    }
    daemon->session.adopt = adopt;
    daemon->session.context = daemon;
    daemon->last_good = (LastGood){.flags = daemon->flags, .task.wake = daemon->wake};
    if (!session_start(&daemon->session, setup, daemon->show, daemon->wake) ||
        daemon->signals < 0 || daemon->wake < 0) {
        error_set(error, "out of memory or file descriptors");
        return EXIT_FAILED;
    }
    state_restore(&daemon->state, setup->config.state, daemon->show);
    service_start(&daemon->service);
    accept_setup(daemon, setup);
    last_good_wait(&daemon->last_good, false);
    return 0;
}

/* --- Running ------------------------------------------------------------------------------- */

static void wait_for_work(Daemon *daemon, int timeout_ms)
{
    struct pollfd watched[2 + SERVER_COUNT] = {{.fd = daemon->signals, .events = POLLIN},
                                               {.fd = daemon->wake, .events = POLLIN}};
    timeout_ms = servers_watch(&daemon->servers, watched + 2, timeout_ms);
    poll(watched, sizeof watched / sizeof *watched, timeout_ms);

    struct signalfd_siginfo caught;
    while (watched[0].revents && read(daemon->signals, &caught, sizeof caught) == sizeof caught) {
        if (caught.ssi_signo == SIGHUP) {
            daemon->read_again = true;
            daemon->reload_awaited = true;
        } else {
            daemon->stopping = true;
        }
    }
    if (watched[1].revents) {
        eventfd_read(daemon->wake, &(eventfd_t){0});
    }
}

static int serve(Daemon *daemon)
{
    while (!daemon->stopping) {
        servers_run(&daemon->servers);
        run_reload(daemon);
        const int session_ms = session_run(&daemon->session);
        if (session_ms < 0) {
            log_line(LOG_ERR, "JACK's library does not let go of its dead server; exiting, so that "
                              "a new process can connect");
            return EXIT_FAILED;
        }
        state_run(&daemon->state, daemon->show);
        fall_back_if_silent(daemon);
        const bool copying = last_good_run(&daemon->last_good, daemon->session.renderer);
        const int service_ms = service_run(&daemon->service, &daemon->session);
        if (!copying) {
            answer_reload(daemon);
        }
        wait_for_work(daemon, session_ms < service_ms ? session_ms : service_ms);
    }
    return 0;
}

/* False if a thread is stuck on the disk or on JACK, and may still use what it was given. */
static bool stop(Daemon *daemon, bool served)
{
    bool whole = true;
    if (served) {
        service_stopping();
        session_fade_out(&daemon->session);
        whole = state_end(&daemon->state, daemon->show);
        whole = last_good_wait(&daemon->last_good, daemon->session.renderer) && whole;
        log_line(LOG_INFO, "stopped");
    }
    servers_stop(&daemon->servers);
    if (!session_end(&daemon->session) || !whole || !background_wait(0)) {
        return false;
    }
    background_drop(&daemon->reading);
    setup_free(daemon->next_setup);
    close_show(daemon);
    close(daemon->signals);
    close(daemon->wake);
    return true;
}

int daemon_run(const Flags *flags)
{
    Daemon daemon = {
        .flags = flags, .signals = catch_signals(), .wake = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)};
    Error error;
    int status = start(&daemon, &error);
    const bool started = status == 0;
    if (started) {
        status = serve(&daemon);
    } else {
        log_line(LOG_ERR, "%s", error.text);
    }
    if (!stop(&daemon, started)) {
        _exit(status);
    }
    return status;
}
