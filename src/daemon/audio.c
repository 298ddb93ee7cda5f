#include "daemon/audio.h"

#include "model/units.h"

#include <string.h>

#define CROSSFADE_SECONDS 0.1
#define STOP_SECONDS 0.2
/* A new engine is heard once the sudden start of its input has left it, or after the longest. */
#define SHORTEST_WARM_UP_SECONDS 0.05
#define LONGEST_WARM_UP_SECONDS 3.0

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
    for (int i = 0; i < deck->info.sources; i++) {
        audio->live[i] = cycle->buffer(deck->inputs[i], cycle->frames);
    }
    for (int i = 0; i < deck->info.channels; i++) {
        deck->buffers[i] = cycle->buffer(deck->outputs[i], cycle->frames);
    }
    deck->origin = cycle->time - (double)engine_frames(deck->engine) / deck->info.rate;
    engine_transport(deck->engine, (double)audio->located / deck->info.rate, cycle->rolling);
}

static void read_inputs(Audio *audio, size_t offset, size_t frames, bool rolling)
{
    int sources = audio->deck->info.sources;
    if (audio->outgoing && audio->outgoing->info.sources > sources) {
        sources = audio->outgoing->info.sources;
    }
    for (int i = 0; i < sources; i++) {
        audio->inputs[i] =
            feed_read(&audio->feeds[i], audio->live[i] + offset, frames, rolling || !audio->follow);
    }
}

static void render_direct(Audio *audio, size_t offset, size_t frames)
{
    Deck *deck = audio->deck;
    for (int i = 0; i < deck->info.channels; i++) {
        deck->targets[i] = deck->buffers[i] + offset;
    }
    engine_process(deck->engine, audio->inputs, deck->targets, frames);
}

static void clear(const Deck *deck, size_t offset, size_t frames)
{
    for (int i = 0; i < deck->info.channels; i++) {
        memset(deck->buffers[i] + offset, 0, frames * sizeof(float));
    }
}

static void mix_in(Audio *audio, Deck *deck, const float *gains, size_t offset, size_t frames)
{
    for (int i = 0; i < deck->info.channels; i++) {
        deck->targets[i] = deck->scratch + (size_t)i * CHUNK_FRAMES;
    }
    engine_process(deck->engine, audio->inputs, deck->targets, frames);
    for (int channel = 0; channel < deck->info.channels; channel++) {
        float *out = deck->buffers[channel] + offset;
        for (size_t i = 0; i < frames; i++) {
            out[i] += gains[i] * deck->targets[channel][i];
        }
    }
}

static bool warming_up(const Audio *audio)
{
    const double rate = audio->deck->info.rate;
    const double tail = (double)engine_tail(audio->deck->engine) / rate;
    const double needed = fmin(tail + SHORTEST_WARM_UP_SECONDS, LONGEST_WARM_UP_SECONDS);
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
