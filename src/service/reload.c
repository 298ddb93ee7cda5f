#include "base/clock.h"
#include "base/note.h"
#include "formats/command_line.h"
#include "service/commands.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* Less than systemd waits, so that the journal gets our reason. */
#define PATIENCE_SECONDS 60.0
enum { POLL_MICROSECONDS = 20000 };

static bool reload(pid_t daemon, Error *error)
{
    const double deadline = clock_steady() + PATIENCE_SECONDS;
    note_remove(NOTE_RELOAD);
    if (kill(daemon, SIGHUP) != 0) {
        return error_set(error, "wfsd is not running");
    }
    while (!note_read(NOTE_RELOAD, error)) {
        if (kill(daemon, 0) != 0) {
            return error_set(error, "wfsd ended during the reload");
        }
        if (clock_steady() > deadline) {
            return error_set(error, "the reload is not done after %.0f s; see wfs ctl status",
                             PATIENCE_SECONDS);
        }
        usleep(POLL_MICROSECONDS);
    }
    return !*error->text;
}

int reload_command(int argc, char **argv)
{
    const pid_t daemon = argc == 2 ? (pid_t)strtol(argv[1], NULL, 10) : 0;
    if (daemon <= 0) {
        fputs("reload needs the process id of wfsd\n", stderr);
        return EXIT_USAGE;
    }
    Error error;
    if (!reload(daemon, &error)) {
        fprintf(stderr, "%s\n", error.text);
        return EXIT_FAILED;
    }
    return 0;
}
