#include "daemon/daemon.h"

#include "base/clock.h"
#include "daemon/log.h"
#include "daemon/servers.h"
#include "daemon/service.h"
#include "daemon/state.h"
#include "daemon/status.h"
#include "formats/scene_file.h"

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
    Show *show;
    Servers servers;
    Session session;
    State state;
    Service service;
    bool reload_wanted;
    double reload_at; /* not before */
    bool stopping;
} Daemon;

/* --- Reloading ----------------------------------------------------------------------------- */

static bool read_again(Daemon *daemon, Error *error)
{
    Setup *setup = setup_read(daemon->flags, error);
    daemon->reload_wanted = false;
    daemon->reload_at = clock_steady() + RELOAD_PAUSE_SECONDS;
    if (!setup) {
        log_line(LOG_ERR, "reload refused, nothing has changed: %s", error->text);
        return false;
    }
    setup->config.sources = setup->config.sources ? setup->config.sources : daemon->sources;
    session_reload(&daemon->session, setup);
    return true;
}

/* A reload that cannot start yet follows the one before, and reports only to the log. */
static bool reload(void *context, Error *error)
{
    Daemon *daemon = context;
    daemon->reload_wanted = true;
    return session_reloading(&daemon->session) || clock_steady() < daemon->reload_at ||
           read_again(daemon, error);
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

static void host_media(void *context, int id, bool restart)
{
    session_media(&((Daemon *)context)->session, id, restart);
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

static bool open_show(Daemon *daemon, Config *config, Error *error)
{
    Scene *scene = *config->scene ? scene_read(config->scene, error) : NULL;
    if (*config->scene && !scene) {
        return false;
    }
    const int needed = scene ? scene_source_count(scene) : 0;
    if (config->sources && needed > config->sources) {
        scene_free(scene);
        return error_set(error, "%s has source %d, but only %d sources are asked for; ask for more",
                         config->scene, needed, config->sources);
    }
    daemon->sources = needed > DEFAULT_SOURCES ? needed : DEFAULT_SOURCES;
    config->sources = config->sources ? config->sources : daemon->sources;
    const ShowHost host = {daemon, host_log, host_status, host_frame_at, reload, host_media};
    daemon->show = show_new(scene, config->sources, &host);
    scene_free(scene);
    return daemon->show || error_set(error, "out of memory");
}

/* Returns the exit status of a failure, or 0. */
static int start(Daemon *daemon, Error *error)
{
    Setup *setup = setup_read(daemon->flags, error);
    if (!setup || !open_show(daemon, &setup->config, error)) {
        setup_free(setup);
        return EXIT_USAGE;
    }
    daemon->session.adopt = adopt;
    daemon->session.context = daemon;
    daemon->state.task.wake = daemon->wake;
    if (!session_start(&daemon->session, setup, daemon->show, daemon->wake) ||
        daemon->signals < 0 || daemon->wake < 0) {
        error_set(error, "out of memory or file descriptors");
        return EXIT_FAILED;
    }
    /* The ports first: a second daemon started by mistake must not touch the state. */
    if (!servers_start(&daemon->servers, daemon->show, &setup->config, error)) {
        return EXIT_FAILED;
    }
    if (!state_restore(&daemon->state, setup->config.state, daemon->show, error)) {
        return EXIT_USAGE;
    }
    service_start(&daemon->service);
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
        *(caught.ssi_signo == SIGHUP ? &daemon->reload_wanted : &daemon->stopping) = true;
    }
    if (watched[1].revents) {
        eventfd_read(daemon->wake, &(eventfd_t){0});
    }
}

static int serve(Daemon *daemon)
{
    while (!daemon->stopping) {
        Error logged;
        servers_run(&daemon->servers);
        if (daemon->reload_wanted) {
            reload(daemon, &logged);
        }
        const int session_ms = session_run(&daemon->session);
        if (session_ms < 0) {
            log_line(LOG_ERR, "JACK's library does not let go of its dead server; exiting, so that "
                              "a new process can connect");
            return EXIT_FAILED;
        }
        state_run(&daemon->state, daemon->show);
        const int service_ms = service_run(&daemon->service, &daemon->session);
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
        log_line(LOG_INFO, "stopped");
    }
    servers_stop(&daemon->servers);
    if (!session_end(&daemon->session) || !whole) {
        return false;
    }
    if (daemon->show) {
        show_free(daemon->show);
    }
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
