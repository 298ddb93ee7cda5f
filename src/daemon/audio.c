#include "daemon/audio.h"

#include "model/units.h"

#include <string.h>

#define CROSSFADE_SECONDS 0.1
#define STOP_SECONDS 0.2
/* A new engine is heard once the sudden start of its input has left it, or after the longest. */
#define SHORTEST_WARM_UP_SECONDS 0.05
#define LONGEST_WARM_UP_SECONDS 3.0
#define JOINING_SECONDS 0.7

static void take_offers(Audio *audio)
{
    Deck *deck = audio->offered_deck;
    if (deck != audio->deck) {
        audio->outgoing = audio->deck;
        audio->deck = deck;
        audio->warmed = 0;
        audio->crossed = 0;
    }
    const Playlist *playlist = audio->offered_playlist;
    if (playlist != audio->settled_playlist) {
        for (int i = 0; i < MAX_SOURCES; i++) {
            feed_switch(&audio->feeds[i], playlist->streams[i]);
        }
        audio->follow = playlist->transport;
        audio->settled_playlist = playlist;
    }
}

/* A transport that is where it was expected has not moved, even if its 32 bits have wrapped. */
bool audio_locate(Audio *audio, uint32_t frame)
{
    if (frame != (uint32_t)audio->located) {
        audio->located = frame;
    }
    bool ready = true;
    for (int i = 0; audio->follow && i < MAX_SOURCES; i++) {
        ready = feed_locate(&audio->feeds[i], audio->located) && ready;
    }
    return ready;
}

static void open_deck(Audio *audio, Deck *deck, const Cycle *cycle)
{
    for (int i = 0; i < deck->port_count; i++) {
        deck->buffers[i] = cycle->buffer(deck->ports[i], cycle->frames);
    }
    for (int i = 0; i < deck->sides[SIDE_INPUT].count; i++) {
        audio->live[i] = deck->buffers[deck->sides[SIDE_INPUT].index + i];
    }
    deck->origin = cycle->time - (double)engine_frames(deck->engine) / deck->info.rate;
    engine_transport(deck->engine, (double)audio->located / deck->info.rate, cycle->rolling);
}

static void read_inputs(Audio *audio, size_t offset, size_t frames, bool rolling)
{
    int sources = audio->deck->sides[SIDE_INPUT].count;
    if (audio->outgoing && audio->outgoing->sides[SIDE_INPUT].count > sources) {
        sources = audio->outgoing->sides[SIDE_INPUT].count;
    }
    for (int i = 0; i < sources; i++) {
        audio->inputs[i] =
            feed_read(&audio->feeds[i], audio->live[i] + offset, frames, rolling || !audio->follow);
    }
}

static void render_direct(Audio *audio, size_t offset, size_t frames)
{
    deck_aim(audio->deck, offset);
    deck_run(audio->deck, audio->inputs, frames);
}

static void clear(const Deck *deck, size_t offset, size_t frames)
{
    for (int i = 0; i < deck->heard_count; i++) {
        memset(deck->buffers[deck->heard + i] + offset, 0, frames * sizeof(float));
    }
}

/* A leader's link cannot be mixed: it carries the deck that ran last. */
static void mix_in(Audio *audio, Deck *deck, const float *gains, size_t offset, size_t frames)
{
    deck_aim(deck, offset);
    for (int i = 0; i < deck->heard_count; i++) {
        deck->targets[deck->heard + i] = deck->scratch + (size_t)i * CHUNK_FRAMES;
    }
    deck_run(deck, audio->inputs, frames);
    for (int port = deck->heard; port < deck->heard + deck->heard_count; port++) {
        float *out = deck->buffers[port] + offset;
        for (size_t i = 0; i < frames; i++) {
            out[i] += gains[i] * deck->targets[port][i];
        }
    }
}

static bool warming_up(const Audio *audio)
{
    const Deck *deck = audio->deck;
    const double rate = deck->info.rate;
    const size_t monitor = deck->monitor ? binaural_tail(deck->monitor) : 0;
    const double tail = (double)(engine_tail(deck->engine) + deck->delay + monitor) / rate;
    const double joining = deck->info.role == ROLE_FOLLOWER ? JOINING_SECONDS : 0;
    const double needed = fmin(joining + tail + SHORTEST_WARM_UP_SECONDS, LONGEST_WARM_UP_SECONDS);
    return audio->crossed == 0 && (double)audio->warmed / rate < needed;
}

/* From 0 to 1, `frames` into a fade. */
static double fade(const Audio *audio, size_t frames, double seconds)
{
    return smoothstep((double)frames, 0, seconds * audio->deck->info.rate);
}

/* The decks' ports may overlap. Their gains add up to one at most, which keeps the limiters'
 * ceiling. */
static void render_fading(Audio *audio, size_t offset, size_t frames, bool stopping)
{
    const bool warming = audio->outgoing && warming_up(audio);
    float incoming[CHUNK_FRAMES];
    float outgoing[CHUNK_FRAMES];
    for (size_t i = 0; i < frames; i++) {
        audio->crossed += !warming;
        audio->stopped += stopping;
        const double share = audio->outgoing ? fade(audio, audio->crossed, CROSSFADE_SECONDS) : 1;
        const double level = 1 - fade(audio, audio->stopped, STOP_SECONDS);
        incoming[i] = (float)(level * share);
        outgoing[i] = (float)(level * (1 - share));
    }
    audio->warmed += frames;

    clear(audio->deck, offset, frames);
    if (audio->outgoing) {
        clear(audio->outgoing, offset, frames);
        mix_in(audio, audio->outgoing, outgoing, offset, frames);
    }
    mix_in(audio, audio->deck, incoming, offset, frames);
}

static void render(Audio *audio, const Cycle *cycle)
{
    /* A port repeats what was last written to it. So a fade counts as over only after a further
     * whole cycle, which is silence. */
    const bool crossed = fade(audio, audio->crossed, CROSSFADE_SECONDS) >= 1;
    const bool stopped = fade(audio, audio->stopped, STOP_SECONDS) >= 1;
    const bool stopping = audio->stop;

    open_deck(audio, audio->deck, cycle);
    if (audio->outgoing) {
        open_deck(audio, audio->outgoing, cycle);
    }
    for (size_t offset = 0; offset < cycle->frames; offset += CHUNK_FRAMES) {
        const size_t left = cycle->frames - offset;
        const size_t frames = left < CHUNK_FRAMES ? left : CHUNK_FRAMES;
        read_inputs(audio, offset, frames, cycle->rolling);
        if (audio->outgoing || stopping) {
            render_fading(audio, offset, frames, stopping);
        } else {
            render_direct(audio, offset, frames);
        }
    }
    if (crossed || !audio->outgoing) {
        audio->outgoing = NULL;
        audio->settled_deck = audio->deck;
    }
    audio->silent = stopped;
}

void audio_process(Audio *audio, const Cycle *cycle)
{
    take_offers(audio);
    audio_locate(audio, cycle->transport_frame);
    if (audio->deck) {
        render(audio, cycle);
    }
    if (cycle->rolling) {
        audio->located += cycle->frames;
    }
    audio->cycles++;
}
