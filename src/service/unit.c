#include "service/unit.h"

#include "client/libjack.h"

#include <jack/jack.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <systemd/sd-daemon.h>

static sigset_t stop_signals;
static struct timespec options_time; /* at the start */

static struct timespec read_options_time(void)
{
    struct stat about = {0};
    stat("/etc/wfsd/jack.env", &about);
    return about.st_ctim;
}

void unit_start(void)
{
    options_time = read_options_time();
    sigemptyset(&stop_signals);
    sigaddset(&stop_signals, SIGINT);
    sigaddset(&stop_signals, SIGTERM);
    sigprocmask(SIG_BLOCK, &stop_signals, NULL);
    signal(SIGPIPE, SIG_IGN);
    libjack_prepare();
}

bool unit_pause(double seconds)
{
    const struct timespec time = {.tv_sec = (time_t)seconds,
                                  .tv_nsec = (long)(1e9 * fmod(seconds, 1))};
    return sigtimedwait(&stop_signals, NULL, &time) < 0;
}

bool unit_options_changed(void)
{
    const struct timespec now = read_options_time();
    return now.tv_sec != options_time.tv_sec || now.tv_nsec != options_time.tv_nsec;
}

void unit_report(NoteKind note, const char *cause)
{
    Error said;
    if (!note_read(note, &said) || strcmp(said.text, cause) != 0) {
        note_write(note, cause);
        fprintf(stderr, "%s\n", cause);
    }
    sd_notifyf(0, "STATUS=Silent: %s", cause);
}

void unit_report_well(NoteKind note, const char *status)
{
    note_remove(note);
    fprintf(stderr, "%s\n", status);
    sd_notifyf(0, "STATUS=%s", status);
}

jack_client_t *unit_open_jack(const char *name, const char *server)
{
    const jack_options_t options = JackNoStartServer | JackUseExactName;
    return jack_client_open(name, server ? options | JackServerName : options, NULL, server);
}
