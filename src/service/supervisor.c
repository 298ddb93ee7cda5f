/* jackd stays alive when its interface goes, and when it or a client hangs, so systemd alone would
 * never restart it. This runs it as a child, watches its cycles, and exits when they stop. systemd
 * then starts both again: JACK's library cannot be trusted after its server has died. */
#include "base/clock.h"
#include "formats/command_line.h"
#include "service/commands.h"
#include "service/interface.h"
#include "service/jackd_options.h"
#include "service/late_clients.h"
#include "service/unit.h"

#include <errno.h>
#include <fcntl.h>
#include <jack/jack.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#define POLL_SECONDS 0.1
#define INTERFACE_POLL_SECONDS 0.5
/* After this long without a cycle, the interface is looked for. */
#define SUSPECT_SECONDS 1.0
/* Longer than NetJack2's driver stands still when its link goes, which is 2 s. */
#define STALL_SECONDS 5.0
#define START_SECONDS 20.0
#define STOP_SECONDS 2.0
/* A client has hung after 3.5 s. A lost follower is late for 2 s, and NetJack2 then drops it. */
enum { POLLS_IN_WINDOW = 5, HUNG_WINDOWS = 7 };

typedef struct {
    JackdOptions options;
    pid_t jackd; /* 0 once it has ended */
    int status;  /* then, as from waitpid() */
    FILE *errors;
    /* The thread that opens the client sets it. It is never activated, so it costs no cycle. */
    _Atomic(jack_client_t *) client;
    /* The thread that reads `errors` sets these. */
    atomic_bool network_failed; /* NetJack2's driver then runs empty cycles for ever */
    pthread_mutex_t lock;
    Error complaint;
    LateClients late;

    int polls;                   /* in this window */
    jack_nframes_t window_frame; /* at its start */
} Supervisor;

/* --- jackd's process ------------------------------------------------------------------------ */

static void become_jackd(char **words, int errors)
{
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    unsetenv("NOTIFY_SOCKET");
    dup2(errors, STDERR_FILENO);
    execvp(words[0], words);
    fprintf(stderr, "cannot run it: %s; install the package jackd2\n", strerror(errno));
    _exit(EXIT_FAILED);
}

/* Lines that jackd prints whatever went wrong, or when nothing did. */
static bool explains_nothing(const char *line)
{
    static const char *const routine[] = {
        "Cannot use real-time",     "AcquireSelfRealTime", "Cannot lock down",
        "Cannot initialize driver", "JackServer::Open",    "Failed to open server",
        "Failed to start server",
    };
    for (size_t i = 0; i < sizeof routine / sizeof *routine; i++) {
        if (strstr(line, routine[i])) {
            return true;
        }
    }
    return !*line;
}

/* Passes jackd's errors on to the journal, and keeps the first that may explain a failed start. */
static void *read_errors(void *context)
{
    Supervisor *supervisor = context;
    Error line;
    while (fgets(line.text, sizeof line.text, supervisor->errors)) {
        line.text[strcspn(line.text, "\n")] = '\0';
        fprintf(stderr, "%s\n", line.text);
        if (strstr(line.text, "Initing net driver fails")) {
            supervisor->network_failed = true;
        }
        pthread_mutex_lock(&supervisor->lock);
        late_clients_read(&supervisor->late, line.text);
        if (!*supervisor->complaint.text && !explains_nothing(line.text)) {
            error_set(&supervisor->complaint, "%s", line.text);
        }
        pthread_mutex_unlock(&supervisor->lock);
    }
    return NULL;
}

/* On a thread, because it never returns while the server is frozen. */
static void *open_client(void *context)
{
    Supervisor *supervisor = context;
    while (!supervisor->client) {
        usleep((useconds_t)(1e6 * POLL_SECONDS));
        supervisor->client = unit_open_jack("wfsd-supervisor", supervisor->options.server);
    }
    return NULL;
}

/* A jackd that ended may have left its database of metadata damaged, as client/libjack.c tells. No
 * later one could then start. It holds nothing that outlasts a server. */
static void remove_metadata(void)
{
    static const char *const files[] = {"__db.001", "__db.002", "__db.003", "metadata.db"};
    char name[64];
    snprintf(name, sizeof name, "/dev/shm/jack_db-%u", (unsigned)getuid());
    const int folder = open(name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (folder >= 0) {
        for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
            unlinkat(folder, files[i], 0);
        }
        close(folder);
    }
}

static bool start_jackd(Supervisor *supervisor, char **words)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return false;
    }
    remove_metadata();
    supervisor->jackd = fork();
    if (supervisor->jackd == 0) {
        become_jackd(words, ends[1]);
    }
    close(ends[1]);
    supervisor->errors = fdopen(ends[0], "r");
    pthread_t thread;
    return supervisor->jackd > 0 && supervisor->errors &&
           pthread_create(&thread, NULL, read_errors, supervisor) == 0 &&
           pthread_create(&thread, NULL, open_client, supervisor) == 0;
}

static bool has_ended(Supervisor *supervisor)
{
    if (supervisor->jackd > 0 && waitpid(supervisor->jackd, &supervisor->status, WNOHANG) > 0) {
        supervisor->jackd = 0;
    }
    return supervisor->jackd <= 0;
}

static void end_jackd(Supervisor *supervisor, int signal)
{
    const double deadline = clock_steady() + STOP_SECONDS;
    if (!has_ended(supervisor)) {
        kill(supervisor->jackd, signal);
    }
    while (!has_ended(supervisor) && clock_steady() < deadline) {
        unit_pause(POLL_SECONDS);
    }
}

/* --- Watching ------------------------------------------------------------------------------- */

static bool interface_has_gone(const Supervisor *supervisor, Error *cause)
{
    const char *device = supervisor->options.device;
    return device && interface_probe(device, cause) == INTERFACE_ABSENT;
}

static void explain_end(Supervisor *supervisor, bool ran, Error *cause)
{
    /* Its last words may still be in the pipe. */
    unit_pause(POLL_SECONDS);
    pthread_mutex_lock(&supervisor->lock);
    if (WIFSIGNALED(supervisor->status)) {
        error_set(cause, "jackd has died (%s), and is being restarted",
                  strsignal(WTERMSIG(supervisor->status)));
    } else if (ran) {
        error_set(cause, "jackd has ended, and is being restarted");
    } else {
        error_set(cause, "jackd does not start: %s; check JACK_OPTIONS in /etc/wfsd/jack.env",
                  *supervisor->complaint.text ? supervisor->complaint.text : "see the journal");
    }
    pthread_mutex_unlock(&supervisor->lock);
}

/* wfsd itself is spared: a restart would not cure its overload, and it has its own watchdog. */
static bool client_has_hung(Supervisor *supervisor, jack_nframes_t frame, Error *cause)
{
    if (++supervisor->polls < POLLS_IN_WINDOW) {
        return false;
    }
    const double frames = frame - supervisor->window_frame;
    const double cycles = frames / jack_get_buffer_size(supervisor->client);
    supervisor->polls = 0;
    supervisor->window_frame = frame;
    Error wfsd = {0};
    note_read(NOTE_CLIENT, &wfsd);
    pthread_mutex_lock(&supervisor->lock);
    const char *hung = late_clients_judge(&supervisor->late, cycles, HUNG_WINDOWS, wfsd.text);
    if (hung) {
        error_set(cause, "the JACK program \"%s\" has hung, so JACK is being restarted without it",
                  hung);
    }
    pthread_mutex_unlock(&supervisor->lock);
    return hung != NULL;
}

/* Returns true when the unit is to stop, and false with a cause when jackd has failed. */
static bool watch(Supervisor *supervisor, Error *cause)
{
    bool ran = false;
    jack_nframes_t frame = 0;
    /* Counted in polls, so that a machine which was suspended does not blame jackd. */
    double still_seconds = 0;
    while (unit_pause(POLL_SECONDS)) {
        sd_notify(0, "WATCHDOG=1");
        if (has_ended(supervisor)) {
            if (!interface_has_gone(supervisor, cause)) {
                explain_end(supervisor, ran, cause);
            }
            return false;
        }
        if (supervisor->network_failed) {
            return error_set(cause, "NetJack2 cannot use the network; check the leader's address "
                                    "in /etc/wfsd/jack.env, and that UDP port 19000 is free");
        }
        const jack_nframes_t before = frame;
        frame = supervisor->client ? jack_last_frame_time(supervisor->client) : 0;
        still_seconds = frame == before ? still_seconds + POLL_SECONDS : 0;
        if (!ran && before != 0 && frame != before) {
            ran = true;
            unit_report_well(NOTE_JACK, "JACK is running");
        }
        if (ran && still_seconds > SUSPECT_SECONDS && interface_has_gone(supervisor, cause)) {
            return false;
        }
        if (ran && client_has_hung(supervisor, frame, cause)) {
            return false;
        }
        if (still_seconds > (ran ? STALL_SECONDS : START_SECONDS)) {
            return error_set(cause, "jackd ran no cycles, and is being restarted; it was frozen%s",
                             supervisor->options.device ? ", or the interface has no clock" : "");
        }
    }
    return true;
}

/* Exits with a status of 0 once the interface is there, so that the unit's first steps are fresh
 * when jackd starts. */
static int wait_for_interface(const char *device)
{
    Error cause;
    while (interface_probe(device, &cause) != INTERFACE_FREE) {
        unit_report(NOTE_JACK, cause.text);
        sd_notify(0, "WATCHDOG=1");
        if (!unit_pause(INTERFACE_POLL_SECONDS) || unit_options_changed()) {
            break;
        }
    }
    note_remove(NOTE_JACK);
    return 0;
}

int jack_command(int argc, char **argv)
{
    static char program[] = "jackd";
    static Supervisor supervisor = {.lock = PTHREAD_MUTEX_INITIALIZER};
    (void)argc;
    unit_start();
    argv[0] = program;
    supervisor.options = jackd_options_read(argv + 1);
    const char *device = supervisor.options.device;
    if (device && interface_probe(device, NULL) != INTERFACE_FREE) {
        return wait_for_interface(device);
    }

    Error cause = {"cannot start jackd: out of memory or processes"};
    const bool stopping = start_jackd(&supervisor, argv) && watch(&supervisor, &cause);
    if (stopping) {
        note_remove(NOTE_JACK);
        end_jackd(&supervisor, SIGTERM);
    } else {
        unit_report(NOTE_JACK, cause.text);
    }
    end_jackd(&supervisor, SIGKILL);
    /* The other threads may be stuck inside JACK's library. */
    _exit(stopping ? 0 : EXIT_FAILED);
}
