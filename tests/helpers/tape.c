/* A player and recorder for the live tests, driven by tests/support/live.py.
 *
 *   tape NAME FOLDER FRAMES OSC_PORT DAEMON_PID PLAY_TO RECORD_FROM...
 *
 * It plays FOLDER/play (raw floats) into the port PLAY_TO, unless that is "-", and records the
 * other ports into FOLDER/record: a 64-bit count of frames, then interleaved floats. Frame 0 of
 * both lies in the same JACK cycle. FOLDER/cues holds OSC packets, each after its frame and size
 * as 32-bit numbers. It ends when its standard input does.
 *
 * With "export" as PLAY_TO it does as a DAW does: it makes JACK freewheel, and records the
 * transport from its zero. */
#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <jack/jack.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_TRACKS = 512 };

typedef struct {
    _Atomic uint64_t frames;
    float samples[];
} Recording;

typedef struct {
    jack_port_t *out, *in[MAX_TRACKS];
    int tracks, socket, daemon_stat;
    jack_client_t *exporter; /* or NULL */
    const float *signal;
    size_t signal_frames, played, length;
    const char *cue, *cues_end;
    Recording *recording;
    atomic_bool armed, rolling;
} Tape;

static void require(bool holds, const char *what)
{
    if (!holds) {
        fprintf(stderr, "tape: failed: %s\n", what);
        _exit(1);
    }
}

static void *map(const char *name, size_t *bytes)
{
    struct stat about;
    const int file = open(name, O_RDWR);
    require(file >= 0 && fstat(file, &about) == 0, name);
    *bytes = (size_t)about.st_size;
    void *data = *bytes ? mmap(NULL, *bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0) : NULL;
    require(data != MAP_FAILED, name);
    close(file);
    return data;
}

static bool daemon_is_busy(const Tape *tape)
{
    char stat[128] = "";
    return pread(tape->daemon_stat, stat, sizeof stat - 1, 0) > 0 && strstr(stat, ") R ");
}

/* Holds up the synchronous server until the daemon has acted on the cue, so that control keeps pace
 * with the frame clock however busy the machine is. */
static void send_cues(Tape *tape)
{
    static const char query[] = "/wfs/master/mute\0\0\0\0,\0\0";
    while (tape->cue != tape->cues_end) {
        uint32_t head[2];
        memcpy(head, tape->cue, sizeof head);
        if (head[0] > tape->played) {
            return;
        }
        char reply[256];
        send(tape->socket, tape->cue + sizeof head, head[1], 0);
        send(tape->socket, query, sizeof query, 0);
        recv(tape->socket, reply, sizeof reply, 0);
        /* It answers before it commits, and sleeps after. */
        while (daemon_is_busy(tape)) {
            usleep(20);
        }
        tape->cue += sizeof head + head[1];
    }
}

static int play(jack_nframes_t frames, void *context)
{
    Tape *tape = context;
    float *out = jack_port_get_buffer(tape->out, frames);
    memset(out, 0, frames * sizeof *out);
    if (tape->armed) {
        send_cues(tape);
        for (size_t i = 0; i < frames && tape->played + i < tape->signal_frames; i++) {
            out[i] = tape->signal[tape->played + i];
        }
        tape->played += frames;
        tape->rolling = true;
    }
    return 0;
}

static int record(jack_nframes_t frames, void *context)
{
    Tape *tape = context;
    if (!tape->rolling ||
        (tape->exporter && jack_transport_query(tape->exporter, NULL) != JackTransportRolling)) {
        return 0;
    }
    const size_t done = tape->recording->frames;
    const size_t count = frames < tape->length - done ? frames : tape->length - done;
    for (int track = 0; track < tape->tracks; track++) {
        const float *in = jack_port_get_buffer(tape->in[track], frames);
        for (size_t i = 0; i < count; i++) {
            tape->recording->samples[(done + i) * tape->tracks + track] = in[i];
        }
    }
    tape->recording->frames = done + count;
    return 0;
}

static jack_client_t *open_client(const char *name, const char *role, JackProcessCallback process,
                                  Tape *tape)
{
    char full[64];
    snprintf(full, sizeof full, "%s-%s", name, role);
    jack_client_t *client = jack_client_open(full, JackNoStartServer, NULL);
    require(client && jack_set_process_callback(client, process, tape) == 0, full);
    return client;
}

static jack_port_t *add_port(jack_client_t *client, int number, unsigned long flags)
{
    char name[16];
    snprintf(name, sizeof name, "%d", number);
    jack_port_t *port = jack_port_register(client, name, JACK_DEFAULT_AUDIO_TYPE, flags, 0);
    require(port != NULL, "registering a port");
    return port;
}

/* wfsd restores the connections of a client that it has seen before, and may be first. */
static void join(jack_client_t *client, const char *from, const char *to)
{
    const int result = jack_connect(client, from, to);
    require(result == 0 || result == EEXIST, from);
}

static int open_socket(const char *port)
{
    const struct sockaddr_in daemon = {.sin_family = AF_INET,
                                       .sin_port = htons((uint16_t)strtol(port, NULL, 10)),
                                       .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    const struct timeval patience = {.tv_sec = 1};
    const int udp = socket(AF_INET, SOCK_DGRAM, 0);
    require(connect(udp, (const struct sockaddr *)&daemon, sizeof daemon) == 0, "the OSC socket");
    setsockopt(udp, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    return udp;
}

static void load(Tape *tape, const char *folder)
{
    size_t bytes = 0;
    require(chdir(folder) == 0, folder);
    tape->signal = map("play", &bytes);
    tape->signal_frames = bytes / sizeof(float);
    tape->cue = map("cues", &bytes);
    tape->cues_end = bytes ? tape->cue + bytes : tape->cue;
    tape->recording = map("record", &bytes);
}

static void export(Tape *tape)
{
    require(jack_set_freewheel(tape->exporter, 1) == 0, "freewheeling");
    jack_transport_locate(tape->exporter, 0);
    jack_transport_start(tape->exporter);
    while (tape->recording->frames < tape->length) {
        usleep(1000);
    }
    jack_transport_stop(tape->exporter);
    jack_set_freewheel(tape->exporter, 0);
}

int main(int count, char **words)
{
    static Tape tape;
    require(count >= 7 && count - 7 <= MAX_TRACKS, "the arguments");
    load(&tape, words[2]);
    tape.length = strtoul(words[3], NULL, 10);
    if (tape.cue) {
        char stat[64];
        snprintf(stat, sizeof stat, "/proc/%s/stat", words[5]);
        tape.daemon_stat = open(stat, O_RDONLY);
        tape.socket = open_socket(words[4]);
    }
    tape.tracks = count - 7;

    /* One client for both would close a loop in the graph, and be a period late. */
    jack_client_t *player = open_client(words[1], "play", play, &tape);
    jack_client_t *recorder = open_client(words[1], "record", record, &tape);
    tape.out = add_port(player, 1, JackPortIsOutput);
    for (int track = 0; track < tape.tracks; track++) {
        tape.in[track] = add_port(recorder, track + 1, JackPortIsInput);
    }
    tape.exporter = strcmp(words[6], "export") == 0 ? recorder : NULL;
    require(jack_activate(player) == 0 && jack_activate(recorder) == 0, "activating");
    if (strcmp(words[6], "-") != 0 && !tape.exporter) {
        join(player, jack_port_name(tape.out), words[6]);
    }
    for (int track = 0; track < tape.tracks; track++) {
        join(recorder, words[7 + track], jack_port_name(tape.in[track]));
    }
    /* Connections take effect at the start of a later cycle. */
    const jack_nframes_t connected = jack_last_frame_time(player);
    while (jack_last_frame_time(player) - connected < 3 * jack_get_buffer_size(player)) {
        usleep(1000);
    }
    tape.armed = true;
    if (tape.exporter) {
        export(&tape);
    }

    while (getchar() != EOF) {
    }
    jack_client_close(recorder);
    jack_client_close(player);
    return 0;
}
