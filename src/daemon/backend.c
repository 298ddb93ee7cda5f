#include "daemon/backend.h"

#include "base/clock.h"
#include "client/libjack.h"

#include <jack/jack.h>
#include <jack/thread.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LEADER_SYNC_MICROSECONDS = 500000 };
/* After each port. PipeWire's library drops reports while about 500 are in its queue. */
enum { PIPEWIRE_PAUSE_MICROSECONDS = 100 };

struct Backend {
    jack_client_t *client;
    Audio *audio;
    /* JACK's notifications only set these. */
    atomic_bool lost, freewheeling, latency_due;
    atomic_int rate, period;
    WorstBlock worst_block;
    atomic_uint xruns, port_changes, connection_changes;

    atomic_int latencies[SIDE_COUNT]; /* from the inputs to each side */
    /* Keeps a port from going while JACK's thread reports its latency. Never held across a call
     * that waits for the server, which may be waiting for that thread. */
    pthread_mutex_t ports_lock;
    jack_port_t *ports[SIDE_COUNT][MAX_CHANNEL + 1];
};

static float *port_buffer(void *port, size_t frames)
{
    return jack_port_get_buffer(port, (jack_nframes_t)frames);
}

static int on_process(jack_nframes_t frames, void *context)
{
    Backend *backend = context;
    const double began = clock_steady();
    jack_position_t position;
    const jack_transport_state_t transport = jack_transport_query(backend->client, &position);

    /* Only the time is used: JACK's count of frames wraps within a day. */
    jack_nframes_t count = 0;
    jack_time_t start = 0;
    jack_time_t next = 0;
    float period = 0;
    if (jack_get_cycle_times(backend->client, &count, &start, &next, &period) != 0) {
        start = jack_get_time();
    }
    const Cycle cycle = {.frames = frames,
                         .time = 1e-6 * (double)start,
                         .transport_frame = position.frame,
                         .rolling = transport == JackTransportRolling,
                         .freewheeling = backend->freewheeling,
                         .buffer = port_buffer};
    audio_process(backend->audio, &cycle);
    if (!cycle.freewheeling) {
        const double now = clock_steady();
        worst_block_add(&backend->worst_block, now, (now - began) * backend->rate / frames);
    }
    return 0;
}

static int on_sync(jack_transport_state_t state, jack_position_t *position, void *context)
{
    (void)state;
    return player_locate(((Backend *)context)->audio->player, position->frame);
}

static void on_shutdown(void *context)
{
    ((Backend *)context)->lost = true;
}

static void on_freewheel(int starting, void *context)
{
    ((Backend *)context)->freewheeling = starting;
}

static int on_rate(jack_nframes_t rate, void *context)
{
    ((Backend *)context)->rate = (int)rate;
    return 0;
}

static int on_period(jack_nframes_t period, void *context)
{
    ((Backend *)context)->period = (int)period;
    return 0;
}

static int on_xrun(void *context)
{
    ((Backend *)context)->xruns++;
    return 0;
}

static void on_port(jack_port_id_t port, int registered, void *context)
{
    (void)port;
    (void)registered;
    ((Backend *)context)->port_changes++;
}

static void on_connection(jack_port_id_t from, jack_port_id_t to, int connected, void *context)
{
    (void)from;
    (void)to;
    (void)connected;
    ((Backend *)context)->connection_changes++;
}

/* Widens `all` by the latencies of one side's connected ports, each `more` later. */
static void widen(jack_latency_range_t *all, jack_port_t *const *ports,
                  jack_latency_callback_mode_t mode, int more)
{
    for (int number = 1; number <= MAX_CHANNEL; number++) {
        if (ports[number] && jack_port_connected(ports[number])) {
            jack_latency_range_t one;
            jack_port_get_latency_range(ports[number], mode, &one);
            all->min = one.min + more < all->min ? one.min + more : all->min;
            all->max = one.max + more > all->max ? one.max + more : all->max;
        }
    }
}

static void report(jack_port_t *const *ports, jack_latency_callback_mode_t mode,
                   jack_latency_range_t range, int more)
{
    range.min = (range.min < range.max ? range.min : range.max) + more;
    range.max += more;
    for (int number = 1; number <= MAX_CHANNEL; number++) {
        if (ports[number]) {
            jack_port_set_latency_range(ports[number], mode, &range);
            if (libjack_is_pipewire()) {
                usleep(PIPEWIRE_PAUSE_MICROSECONDS);
            }
        }
    }
}

/* Any input can reach any output. Inputs are told of the way to the loudspeakers, if it is
 * connected, and otherwise of that to the headphones. */
static void report_latency(Backend *backend, jack_latency_callback_mode_t mode)
{
    const bool capture = mode == JackCaptureLatency;
    jack_latency_range_t range = {.min = UINT32_MAX, .max = 0};
    pthread_mutex_lock(&backend->ports_lock);
    widen(&range, backend->ports[capture ? SIDE_INPUT : SIDE_OUTPUT], mode, 0);
    if (capture || range.min > range.max) {
        widen(&range, backend->ports[capture ? SIDE_RECEIVE : SIDE_MONITOR], mode,
              capture ? 0 : binaural_latency());
    }
    for (int side = 0; side < SIDE_COUNT; side++) {
        if (side_is_input(side) != capture) {
            report(backend->ports[side], mode, range,
                   backend->latencies[capture ? side : SIDE_OUTPUT]);
        }
    }
    pthread_mutex_unlock(&backend->ports_lock);
}

/* JACK2 wants the report here. PipeWire's library can deadlock on one that is made here, or mix it
 * up with another thread's message and abort. */
static void on_latency(jack_latency_callback_mode_t mode, void *context)
{
    Backend *backend = context;
    if (libjack_is_pipewire()) {
        backend->latency_due = true;
    } else {
        report_latency(backend, mode);
    }
}

void backend_report_latency(Backend *backend)
{
    if (atomic_exchange(&backend->latency_due, false)) {
        report_latency(backend, JackCaptureLatency);
        report_latency(backend, JackPlaybackLatency);
    }
}

static bool activate(Backend *backend)
{
    jack_client_t *client = backend->client;
    backend->rate = (int)jack_get_sample_rate(client);
    backend->period = (int)jack_get_buffer_size(client);
    jack_on_shutdown(client, on_shutdown, backend);
    return jack_set_process_callback(client, on_process, backend) == 0 &&
           jack_set_sync_callback(client, on_sync, backend) == 0 &&
           jack_set_freewheel_callback(client, on_freewheel, backend) == 0 &&
           jack_set_sample_rate_callback(client, on_rate, backend) == 0 &&
           jack_set_buffer_size_callback(client, on_period, backend) == 0 &&
           jack_set_xrun_callback(client, on_xrun, backend) == 0 &&
           jack_set_port_registration_callback(client, on_port, backend) == 0 &&
           jack_set_port_connect_callback(client, on_connection, backend) == 0 &&
           jack_set_latency_callback(client, on_latency, backend) == 0 &&
           jack_activate(client) == 0;
}

Backend *backend_open(const char *name, Audio *audio, Error *error)
{
    Backend *backend = calloc(1, sizeof *backend);
    if (!backend) {
        error_set(error, "out of memory");
        return NULL;
    }
    backend->audio = audio;
    pthread_mutex_init(&backend->ports_lock, NULL);
    libjack_prepare();

    /* Asked for an exact name, JACK reports one that is taken as it does a hung server. */
    jack_status_t status = 0;
    backend->client = jack_client_open(name, JackNoStartServer, &status);
    const bool taken = backend->client && strcmp(jack_get_client_name(backend->client), name) != 0;
    if (backend->client && !taken && activate(backend)) {
        return backend;
    }
    if (taken) {
        error_set(error, "JACK already has a client \"%s\"; stop it, or give another --name", name);
    } else if (!backend->client && (status & JackServerFailed)) {
        error_set(error, "no JACK server is running for this user");
    } else {
        error_set(error, "the JACK server does not answer; it may have lost its interface");
    }
    backend_close(backend);
    return NULL;
}

void backend_close(Backend *backend)
{
    if (backend->client) {
        jack_client_close(backend->client);
    }
    pthread_mutex_destroy(&backend->ports_lock);
    free(backend);
}

static void set_port(Backend *backend, Side side, int number, jack_port_t *port)
{
    pthread_mutex_lock(&backend->ports_lock);
    backend->ports[side][number] = port;
    pthread_mutex_unlock(&backend->ports_lock);
}

static bool refuse_port(const char *name, Error *error)
{
    return error_set(error,
                     "JACK has no room for the port %s; %s, or render a share with --channels",
                     name, libjack_port_advice());
}

static bool add_ports(Backend *backend, Side side, int first, int count, void **ports, Error *error)
{
    static const char *const prefixes[SIDE_COUNT] = {"in", "receive", "monitor", "out", "send"};
    for (int number = first; number < first + count; number++) {
        char name[32];
        snprintf(name, sizeof name, "%s_%d", prefixes[side], number);
        jack_port_t *port = backend->ports[side][number];
        if (!port) {
            port = jack_port_register(backend->client, name, JACK_DEFAULT_AUDIO_TYPE,
                                      side_is_input(side) ? JackPortIsInput : JackPortIsOutput, 0);
        }
        if (!port) {
            return refuse_port(name, error);
        }
        set_port(backend, side, number, port);
        ports[number - first] = port;
    }
    return true;
}

bool backend_add_ports(Backend *backend, Renderer *renderer, Error *error)
{
    bool added = true;
    for (int side = 0; added && side < SIDE_COUNT; side++) {
        const Ports *ports = &renderer->sides[side];
        added = add_ports(backend, side, ports->first, ports->count, renderer->ports + ports->index,
                          error);
    }
    return added;
}

static void keep_ports(Backend *backend, Side side, int first, int count)
{
    for (int number = 1; number <= MAX_CHANNEL; number++) {
        jack_port_t *port = backend->ports[side][number];
        if (port && (number < first || number >= first + count)) {
            set_port(backend, side, number, NULL);
            jack_port_unregister(backend->client, port);
        }
    }
}

void backend_keep_ports(Backend *backend, const Renderer *renderer)
{
    for (int side = 0; side < SIDE_COUNT; side++) {
        const Ports ports = renderer ? renderer->sides[side] : (Ports){0};
        keep_ports(backend, side, ports.first, ports.count);
        backend->latencies[side] = renderer ? renderer_latency(renderer, side) : 0;
    }
    if (renderer && renderer->info.role == ROLE_LEADER) {
        /* NetJack2 never reports its followers ready to roll, and JACK would wait ten seconds. */
        jack_set_sync_timeout(backend->client, LEADER_SYNC_MICROSECONDS);
    }
    if (libjack_is_pipewire()) {
        backend->latency_due = true;
    } else {
        jack_recompute_total_latencies(backend->client);
    }
}

jack_port_t *backend_port(const Backend *backend, Side side, int number)
{
    return backend->ports[side][number];
}

jack_client_t *backend_client(const Backend *backend)
{
    return backend->client;
}

int backend_priority(const Backend *backend)
{
    const int priority = jack_client_real_time_priority(backend->client);
    return priority > 0 ? priority : 0;
}

BackendState backend_state(const Backend *backend)
{
    return (BackendState){.lost = backend->lost,
                          .freewheeling = backend->freewheeling,
                          .latency_due = backend->latency_due,
                          .rate = backend->rate,
                          .period = backend->period,
                          .frame = backend->lost ? 0 : jack_last_frame_time(backend->client),
                          .xruns = backend->xruns,
                          .port_changes = backend->port_changes,
                          .connection_changes = backend->connection_changes,
                          .worst_block = worst_block_read(&backend->worst_block, clock_steady()),
                          .load = backend->lost ? 0 : jack_cpu_load(backend->client)};
}

double backend_time(void)
{
    return 1e-6 * (double)jack_get_time();
}
