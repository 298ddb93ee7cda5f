/* A follower's JACK server is driven by the network, so its interface has to be a client. JACK's
 * own client for that, zalsa_out, holds 64 channels and repeats its buffer when the cycles stop.
 * This one takes its name and its options, which configs and jack.env files use. */
#include "base/clock.h"
#include "formats/command_line.h"
#include "formats/text.h"
#include "service/commands.h"
#include "service/interface.h"
#include "service/playout.h"
#include "service/unit.h"

#include <jack/jack.h>
#include <jack/thread.h>
#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#define POLL_SECONDS 0.2
#define LOG_PAUSE_SECONDS 60.0
/* Long enough for the longest delay to drain, and the fade to be heard. */
#define DRAIN_SECONDS 0.6
enum { MAX_OUTPUTS = 1024, MAX_RATE = 384000, CLOSE_SECONDS = 3 };

typedef struct {
    const char *name;
    InterfaceSettings settings;
    Interface *interface;
    Playout *playout;
    jack_client_t *client;
    jack_port_t *ports[MAX_OUTPUTS];
    float *period[MAX_OUTPUTS]; /* of the interface, on its way there */

    atomic_bool jack_lost;
    atomic_uint starts;           /* of the interface */
    atomic_bool interface_failed; /* then `failure` says why */
    Error failure;
} Output;

/* --- Options -------------------------------------------------------------------------------- */

static bool take_count(int letter, int low, int high, int *count, Error *error)
{
    double number = 0;
    if (!text_number(optarg, &number) || number < low || number > high || number != floor(number)) {
        return error_set(error, "-%c needs a whole number from %d to %d", letter, low, high);
    }
    *count = (int)number;
    return true;
}

static bool take_option(Output *output, int letter, Error *error)
{
    InterfaceSettings *settings = &output->settings;
    switch (letter) {
    case 'j':
        output->name = optarg;
        return true;
    case 'd':
        settings->device = optarg;
        return true;
    case 'r':
        return take_count(letter, 8000, MAX_RATE, &settings->rate, error);
    case 'p':
        return take_count(letter, 16, PLAYOUT_MAX_FRAMES / 2, &settings->period, error);
    case 'n':
        return take_count(letter, 2, 16, &settings->periods, error);
    case 'c':
        return take_count(letter, 1, MAX_OUTPUTS, &settings->channels, error);
    case 'S': /* zalsa_out's word for not resampling, */
    case 'w': /* and for waiting for the interface */
        return true;
    case ':':
        return error_set(error, "-%c needs a value", optopt);
    default:
        return error_set(error, "unknown option -%c; there are -d, -r, -p, -n and -c", optopt);
    }
}

static bool read_options(Output *output, int argc, char **argv, Error *error)
{
    output->name = "zalsa_out";
    output->settings = (InterfaceSettings){
        .device = "hw:0", .rate = 48000, .period = 256, .periods = 2, .channels = 2};
    for (int letter; (letter = getopt(argc, argv, ":j:d:r:p:n:c:Sw")) != -1;) {
        if (!take_option(output, letter, error)) {
            return false;
        }
    }
    return optind == argc || error_set(error, "\"%s\" belongs to no option", argv[optind]);
}

/* --- The two real-time threads -------------------------------------------------------------- */

static int on_process(jack_nframes_t frames, void *context)
{
    Output *output = context;
    /* In this order, a thread that is held up between the two makes the cycle seem later. */
    const double elapsed = jack_frames_since_cycle_start(output->client);
    const double began = clock_steady() - elapsed / output->settings.rate;
    const float *channels[MAX_OUTPUTS];
    for (int i = 0; i < output->settings.channels; i++) {
        channels[i] = jack_port_get_buffer(output->ports[i], frames);
    }
    if (frames <= PLAYOUT_MAX_FRAMES) {
        playout_write(output->playout, channels, frames, began);
    }
    return 0;
}

static void *play(void *context)
{
    Output *output = context;
    const InterfaceSettings *settings = &output->settings;
    for (;;) {
        long queued = 0;
        const InterfaceWait result = interface_wait(output->interface, &queued, &output->failure);
        if (result == INTERFACE_FAILED) {
            output->interface_failed = true;
            return NULL;
        }
        const double time = clock_steady() + (double)queued / settings->rate;
        if (result == INTERFACE_RESTARTED) {
            output->starts++;
            playout_restart(output->playout);
        }
        playout_read(output->playout, output->period, (size_t)settings->period, time);
        interface_write(output->interface, output->period);
    }
}

/* --- Starting ------------------------------------------------------------------------------- */

static void on_shutdown(void *context)
{
    ((Output *)context)->jack_lost = true;
}

/* Until it has found its leader, a follower's server runs at a rate of its own. */
static bool check_rate(const Output *output, Error *error)
{
    const int rate = (int)jack_get_sample_rate(output->client);
    return rate == output->settings.rate ||
           error_set(error,
                     "JACK runs at %d Hz, and the interface at %d; check that the leader is "
                     "reached, and -r in /etc/wfsd/jack.env",
                     rate, output->settings.rate);
}

/* False if the unit is to end first. */
static bool wait_for_both(Output *output)
{
    while (!(output->client = unit_open_jack(output->name, NULL))) {
        if (!unit_pause(POLL_SECONDS)) {
            return false;
        }
    }
    jack_on_shutdown(output->client, on_shutdown, output);
    Error cause;
    while (!check_rate(output, &cause) ||
           !(output->interface = interface_open(&output->settings, &cause))) {
        unit_report(NOTE_OUTPUT, cause.text);
        if (!unit_pause(POLL_SECONDS) || output->jack_lost || unit_options_changed()) {
            return false;
        }
    }
    return true;
}

static bool allocate(Output *output, Error *error)
{
    const InterfaceSettings *settings = &output->settings;
    const size_t queue = (size_t)settings->period * settings->periods;
    if (queue > PLAYOUT_MAX_FRAMES) {
        return error_set(error, "%d periods of %d frames are more than %d; lower -n or -p",
                         settings->periods, settings->period, PLAYOUT_MAX_FRAMES);
    }
    output->playout = playout_new(settings->channels, settings->rate, queue);
    bool allocated = output->playout != NULL;
    for (int i = 0; allocated && i < settings->channels; i++) {
        output->period[i] = calloc((size_t)settings->period, sizeof(float));
        allocated = output->period[i] != NULL;
    }
    return allocated || error_set(error, "out of memory");
}

static bool add_ports(Output *output, Error *error)
{
    for (int i = 0; i < output->settings.channels; i++) {
        char name[32];
        snprintf(name, sizeof name, "playback_%d", i + 1);
        output->ports[i] =
            jack_port_register(output->client, name, JACK_DEFAULT_AUDIO_TYPE,
                               JackPortIsInput | JackPortIsPhysical | JackPortIsTerminal, 0);
        if (!output->ports[i]) {
            return error_set(error, "JACK has no room for the port %s; raise --port-max", name);
        }
    }
    return true;
}

/* The interface's thread has the shorter deadline, so it goes before JACK's clients. Locking takes
 * longer than the interface's queue lasts, so it comes first. */
static bool start_threads(Output *output, Error *error)
{
    const bool locked = mlockall(MCL_CURRENT | MCL_FUTURE) == 0;
    const struct sched_param above = {jack_client_real_time_priority(output->client) + 1};
    pthread_t thread;
    if (jack_set_process_callback(output->client, on_process, output) != 0 ||
        jack_activate(output->client) != 0 || pthread_create(&thread, NULL, play, output) != 0) {
        return error_set(error, "cannot start the threads that play on the interface");
    }
    if (pthread_setschedparam(thread, SCHED_FIFO, &above) != 0 || !locked) {
        fputs("no real-time priority or locked memory, so sound may drop out\n", stderr);
    }
    return true;
}

/* --- Running -------------------------------------------------------------------------------- */

typedef struct {
    unsigned count; /* as last logged */
    double quiet_until;
} LoggedCount;

static void log_count(LoggedCount *logged, unsigned count, const char *what)
{
    if (count > logged->count && clock_steady() >= logged->quiet_until) {
        fprintf(stderr, "%s (%u so far)\n", what, count);
        *logged = (LoggedCount){count, clock_steady() + LOG_PAUSE_SECONDS};
    }
}

/* Returns true when the unit is to stop, and false with a cause when it has to start again. */
static bool watch(Output *output, Error *cause)
{
    const InterfaceSettings *settings = &output->settings;
    Error status;
    error_set(&status, "Playing %d channels on %s at %d Hz, with %d periods of %d frames",
              settings->channels, settings->device, settings->rate, settings->periods,
              settings->period);
    unit_report_well(NOTE_OUTPUT, status.text);
    LoggedCount underruns = {0};
    LoggedCount corrections = {0};
    while (unit_pause(POLL_SECONDS)) {
        if (output->interface_failed) {
            *cause = output->failure;
            return false;
        }
        if (output->jack_lost) {
            return error_set(cause, "the JACK server has gone");
        }
        if (!check_rate(output, cause)) {
            return false;
        }
        const unsigned starts = output->starts;
        log_count(&underruns, starts ? starts - 1 : 0,
                  "the interface ran out of frames; raise -p or -n in /etc/wfsd/jack.env");
        log_count(&corrections, playout_corrections(output->playout),
                  "the delay behind the leader had wandered; check the word clock");
    }
    return true;
}

int output_command(int argc, char **argv)
{
    static Output output;
    Error cause;
    unit_start();
    if (!read_options(&output, argc, argv, &cause)) {
        Error line;
        error_set(&line, "/etc/wfsd/jack.env: INTERFACE_OPTIONS: %s", cause.text);
        unit_report(NOTE_OUTPUT, line.text);
        return EXIT_USAGE;
    }
    const bool stopping =
        !wait_for_both(&output) || (allocate(&output, &cause) && add_ports(&output, &cause) &&
                                    start_threads(&output, &cause) && watch(&output, &cause));
    if (stopping) {
        note_remove(NOTE_OUTPUT);
    } else {
        unit_report(NOTE_OUTPUT, cause.text);
    }
    /* JACK's library can wait for ever for a server that has died or is frozen. */
    alarm(CLOSE_SECONDS);
    if (output.client && !output.jack_lost) {
        jack_client_close(output.client);
    }
    if (output.playout) {
        unit_pause(DRAIN_SECONDS);
    }
    _exit(stopping ? 0 : EXIT_FAILED);
}
