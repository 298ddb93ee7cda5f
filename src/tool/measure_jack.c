#include "tool/measure_jack.h"

#include "base/clock.h"
#include "client/libjack.h"
#include "model/bounds.h"
#include "tool/interrupt.h"

#include <jack/jack.h>
#include <math.h>
#include <regex.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { POLL_MICROSECONDS = 4000, STOP_FRAMES = 128 };

static const double PATIENCE_SECONDS = 10; /* for a server that runs no cycles */

struct MeasureJack {
    jack_client_t *client;
    jack_port_t *microphone, *loop_in, *loop_out;
    jack_port_t *outputs[MAX_FILE_CHANNELS + 1]; /* by channel; NULL if it is not measured */
    int channels;
    atomic_bool lost;
    atomic_uint xruns;

    /* The audio thread's while `running`. */
    Take take;
    float fade; /* falls to 0 after an interrupt */
    atomic_int position;
    atomic_bool running;
};

static float *port_buffer(jack_port_t *port, jack_nframes_t frames)
{
    return port ? jack_port_get_buffer(port, frames) : NULL;
}

static void silence(jack_port_t *port, jack_nframes_t frames)
{
    if (port) {
        memset(port_buffer(port, frames), 0, sizeof(float) * frames);
    }
}

static void run_take(MeasureJack *jack, jack_nframes_t frames)
{
    const Take *take = &jack->take;
    const float *microphone = port_buffer(jack->microphone, frames);
    const float *loop_in = port_buffer(jack->loop_in, frames);
    float *out = port_buffer(jack->outputs[take->channel], frames);
    float *loop_out = port_buffer(jack->loop_out, frames);
    const float fall = interrupt_came() ? 1.0F / STOP_FRAMES : 0;
    int position = jack->position;
    for (jack_nframes_t n = 0; n < frames && position < take->frames; n++, position++) {
        jack->fade = fmaxf(jack->fade - fall, 0);
        const float sample =
            position < take->signal_frames ? jack->fade * take->signal[position] : 0;
        if (out) {
            out[n] = take->gain * sample;
        }
        take->microphone[position] = microphone[n];
        if (loop_out && loop_in) {
            loop_out[n] = take->loop_gain * sample;
            take->loop[position] = loop_in[n];
        }
    }
    jack->position = position;
    jack->running = position < take->frames && jack->fade > 0;
}

static int on_process(jack_nframes_t frames, void *context)
{
    MeasureJack *jack = context;
    for (int channel = 1; channel <= jack->channels; channel++) {
        silence(jack->outputs[channel], frames);
    }
    silence(jack->loop_out, frames);
    if (jack->running && !jack->lost) {
        run_take(jack, frames);
    }
    return 0;
}

static void on_shutdown(void *context)
{
    ((MeasureJack *)context)->lost = true;
}

static int on_xrun(void *context)
{
    ((MeasureJack *)context)->xruns++;
    return 0;
}

/* --- Ports --------------------------------------------------------------------------------- */

/* `flag` is JackPortIsOutput for a port to record from, and JackPortIsInput for one to play to. */
static bool check_port(MeasureJack *jack, const char *option, const char *name, int flag,
                       Error *error)
{
    const jack_port_t *port = *name ? jack_port_by_name(jack->client, name) : NULL;
    if (!port) {
        return error_set(error, "%s: JACK has no port \"%.200s\"; `jack_lsp` lists them", option,
                         name);
    }
    const bool suits = (jack_port_flags(port) & flag) &&
                       strcmp(jack_port_type(port), JACK_DEFAULT_AUDIO_TYPE) == 0;
    return suits || error_set(error, "%s: \"%.200s\" is not an audio port to %s", option, name,
                              flag == JackPortIsOutput ? "record from, such as system:capture_1"
                                                       : "play to, such as system:playback_1");
}

static bool check_loop(MeasureJack *jack, const MeasurePorts *ports, Error *error)
{
    return check_port(jack, "--loopback", ports->loop_out, JackPortIsInput, error) &&
           check_port(jack, "--loopback", ports->loop_in, JackPortIsOutput, error) &&
           (strcmp(ports->loop_in, ports->input) != 0 ||
            error_set(error, "--loopback: \"%.200s\" is the microphone's port; use another input",
                      ports->input));
}

static bool check_pattern(const char *pattern, Error *error)
{
    regex_t compiled;
    if (regcomp(&compiled, pattern, REG_EXTENDED | REG_NOSUB) != 0) {
        return error_set(error, "--outputs: \"%.200s\" is not a regular expression", pattern);
    }
    regfree(&compiled);
    return true;
}

static bool check_peers(const MeasurePorts *ports, const char **peers, Error *error)
{
    int count = 0;
    while (peers && peers[count]) {
        count++;
    }
    for (int channel = 1; channel <= ports->channels; channel++) {
        if (!ports->wanted[channel]) {
            continue;
        }
        if (channel > count) {
            return error_set(error,
                             "channel %d has no playback port, as JACK has only %d; name the right "
                             "ports with --outputs, or measure fewer with --channels",
                             channel, count);
        }
        if (ports->loop_out && strcmp(ports->loop_out, peers[channel - 1]) == 0) {
            return error_set(error,
                             "--loopback: \"%.200s\" feeds the loudspeaker on channel %d; use a "
                             "spare output",
                             ports->loop_out, channel);
        }
    }
    return true;
}

static bool add_port(MeasureJack *jack, jack_port_t **port, const char *name, int flag)
{
    *port = jack_port_register(jack->client, name, JACK_DEFAULT_AUDIO_TYPE, flag, 0);
    return *port;
}

static bool add_ports(MeasureJack *jack, const MeasurePorts *ports, Error *error)
{
    bool added =
        add_port(jack, &jack->microphone, "microphone", JackPortIsInput) &&
        (!ports->loop_in || (add_port(jack, &jack->loop_in, "loop_in", JackPortIsInput) &&
                             add_port(jack, &jack->loop_out, "loop_out", JackPortIsOutput)));
    for (int channel = 1; added && channel <= ports->channels; channel++) {
        char name[32];
        snprintf(name, sizeof name, "out_%d", channel);
        added = !ports->wanted[channel] ||
                add_port(jack, &jack->outputs[channel], name, JackPortIsOutput);
    }
    return added ||
           error_set(
               error,
               "JACK has run out of ports; stop wfsd, %s, or measure in parts with --channels",
               libjack_port_advice());
}

static bool connect_port(MeasureJack *jack, const jack_port_t *port, const char *peer, Error *error)
{
    if (!port) {
        return true;
    }
    const bool plays = jack_port_flags(port) & JackPortIsOutput;
    const char *own = jack_port_name(port);
    return jack_connect(jack->client, plays ? own : peer, plays ? peer : own) == 0 ||
           jack_port_connected_to(port, peer) ||
           error_set(error, "JACK cannot connect to \"%.200s\"; is its client running?", peer);
}

static bool start(MeasureJack *jack, const MeasurePorts *ports, const char **peers, Error *error)
{
    jack_set_process_callback(jack->client, on_process, jack);
    jack_set_xrun_callback(jack->client, on_xrun, jack);
    jack_on_shutdown(jack->client, on_shutdown, jack);
    bool ok = add_ports(jack, ports, error) &&
              (jack_activate(jack->client) == 0 || error_set(error, "JACK refuses to run us"));
    for (int channel = 1; ok && channel <= ports->channels; channel++) {
        ok = !ports->wanted[channel] ||
             connect_port(jack, jack->outputs[channel], peers[channel - 1], error);
    }
    return ok && connect_port(jack, jack->loop_out, ports->loop_out, error) &&
           connect_port(jack, jack->loop_in, ports->loop_in, error) &&
           connect_port(jack, jack->microphone, ports->input, error);
}

static bool set_up(MeasureJack *jack, const MeasurePorts *ports, bool *misnamed, Error *error)
{
    *misnamed = true;
    if (!check_port(jack, "--input", ports->input, JackPortIsOutput, error) ||
        (ports->loop_out && !check_loop(jack, ports, error)) ||
        (ports->outputs && !check_pattern(ports->outputs, error))) {
        return false;
    }
    const char **peers =
        jack_get_ports(jack->client, ports->outputs, JACK_DEFAULT_AUDIO_TYPE,
                       JackPortIsInput | (ports->outputs ? 0 : JackPortIsPhysical));
    *misnamed = !check_peers(ports, peers, error);
    const bool ok = !*misnamed && peers && start(jack, ports, peers, error);
    jack_free(peers);
    return ok;
}

MeasureJack *measure_jack_open(const MeasurePorts *ports, bool *misnamed, Error *error)
{
    *misnamed = false;
    MeasureJack *jack = calloc(1, sizeof *jack);
    if (!jack) {
        error_set(error, "out of memory");
        return NULL;
    }
    libjack_prepare();
    jack->channels = ports->channels;
    jack->client = jack_client_open("wfs-measure", JackNoStartServer, NULL);
    if (!jack->client) {
        error_set(error, "no JACK server answers this user; start one, or to reach the service's, "
                         "join the group audio and set JACK_PROMISCUOUS_SERVER=audio");
    }
    if (!jack->client || !set_up(jack, ports, misnamed, error)) {
        measure_jack_close(jack);
        return NULL; // NOLINT(clang-analyzer-unix.Malloc): it is kept if the server is gone
    }
    return jack;
}

void measure_jack_close(MeasureJack *jack)
{
    /* Closing would wait for ever on a server that is gone, and its thread may still call back. */
    if (jack && !jack->lost) {
        if (jack->client) {
            jack_client_close(jack->client);
        }
        free(jack);
    }
}

int measure_jack_rate(const MeasureJack *jack)
{
    return (int)jack_get_sample_rate(jack->client);
}

int measure_jack_period(const MeasureJack *jack)
{
    return (int)jack_get_buffer_size(jack->client);
}

/* Only an interface's own ports count: others pass on the latency of the loop that we close. */
static int peer_latency(const MeasureJack *jack, const jack_port_t *port,
                        jack_latency_callback_mode_t mode)
{
    const char **peers = jack_port_get_connections(port);
    jack_port_t *peer = peers && *peers ? jack_port_by_name(jack->client, *peers) : NULL;
    jack_latency_range_t range = {0};
    if (peer && (jack_port_flags(peer) & JackPortIsPhysical)) {
        jack_port_get_latency_range(peer, mode, &range);
    }
    jack_free(peers);
    return (int)range.min;
}

int measure_jack_latency(const MeasureJack *jack, int channel)
{
    return peer_latency(jack, jack->outputs[channel], JackPlaybackLatency) +
           peer_latency(jack, jack->microphone, JackCaptureLatency);
}

bool measure_jack_input_is_shared(const MeasureJack *jack)
{
    const char **own = jack_port_get_connections(jack->microphone);
    const jack_port_t *input = own && *own ? jack_port_by_name(jack->client, *own) : NULL;
    const char **users = input ? jack_port_get_all_connections(jack->client, input) : NULL;
    const bool shared = users && users[0] && users[1];
    jack_free(users);
    jack_free(own);
    return shared;
}

/* --- Takes --------------------------------------------------------------------------------- */

bool measure_jack_take(MeasureJack *jack, Take *take, Error *error)
{
    const unsigned xruns = jack->xruns;
    jack->take = *take;
    jack->fade = 1;
    jack->position = 0;
    jack->running = !interrupt_came();

    int position = 0;
    double moved = clock_steady();
    while (jack->running && !jack->lost) {
        usleep(POLL_MICROSECONDS);
        if (jack->position != position) {
            position = jack->position;
            moved = clock_steady();
        } else if (clock_steady() - moved > (interrupt_came() ? 1 : PATIENCE_SECONDS)) {
            jack->lost = true;
        }
    }
    take->xrun = jack->xruns != xruns;
    if (jack->lost) {
        return error_set(error, "the JACK server has stopped");
    }
    return !interrupt_came() || error_set(error, "interrupted");
}
