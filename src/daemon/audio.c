#include "daemon/audio.h"

#include "model/units.h"

#include <stdlib.h>
#include <string.h>

#define CROSSFADE_SECONDS 0.1
#define STOP_SECONDS 0.2
/* A new engine is heard once the sudden start of its input has left it, or after the longest. */
#define SHORTEST_WARM_UP_SECONDS 0.05
#define LONGEST_WARM_UP_SECONDS 3.0
#define JOINING_SECONDS 0.7

Audio *audio_new(void)
{
    Audio *audio = calloc(1, sizeof *audio);
    if (audio && !(audio->player = player_new())) {
        free(audio);
        return NULL;
    }
    return audio;
}

void audio_free(Audio *audio)
{
    if (audio) {
        player_free(audio->player);
        free(audio);
    }
}

static void open_renderer(Audio *audio, Renderer *renderer, const Cycle *cycle)
{
    for (int i = 0; i < renderer->port_count; i++) {
        renderer->buffers[i] = cycle->buffer(renderer->ports[i], cycle->frames);
    }
    for (int i = 0; i < renderer->sides[SIDE_INPUT].count; i++) {
        audio->live[i] = renderer->buffers[renderer->sides[SIDE_INPUT].index + i];
    }
}

static void render_direct(Audio *audio, size_t offset, size_t frames)
{
    renderer_aim(audio->renderer, offset);
    renderer_run(audio->renderer, audio->inputs, frames);
}

static void clear(const Renderer *renderer, size_t offset, size_t frames)
{
    for (int i = 0; i < renderer->heard_count; i++) {
        memset(renderer->buffers[renderer->heard + i] + offset, 0, frames * sizeof(float));
    }
}

/* A leader's link cannot be mixed: it carries the renderer that ran last. */
static void mix_in(Audio *audio, Renderer *renderer, const float *gains, size_t offset,
                   size_t frames)
{
    renderer_aim(renderer, offset);
    for (int i = 0; i < renderer->heard_count; i++) {
        renderer->targets[renderer->heard + i] = renderer->scratch + (size_t)i * FEED_FRAMES;
    }
    renderer_run(renderer, audio->inputs, frames);
    for (int port = renderer->heard; port < renderer->heard + renderer->heard_count; port++) {
        float *out = renderer->buffers[port] + offset;
        for (size_t i = 0; i < frames; i++) {
            out[i] += gains[i] * renderer->targets[port][i];
        }
    }
}

static bool warming_up(const Audio *audio)
{
    const Renderer *renderer = audio->renderer;
    const double rate = renderer->info.rate;
    const size_t monitor = renderer->monitor ? binaural_tail(renderer->monitor) : 0;
    const double tail = (double)(engine_tail(renderer->engine) + renderer->delay + monitor) / rate;
    const double joining = renderer->info.role == ROLE_FOLLOWER ? JOINING_SECONDS : 0;
    const double needed = fmin(joining + tail + SHORTEST_WARM_UP_SECONDS, LONGEST_WARM_UP_SECONDS);
    return audio->crossed == 0 && (double)audio->warmed / rate < needed;
}

/* From 0 to 1, `frames` into a fade. */
static double fade(const Audio *audio, size_t frames, double seconds)
{
    return smoothstep((double)frames, 0, seconds * audio->renderer->info.rate);
}

/* The renderers' ports may overlap. Their gains add up to one at most, which keeps the limiters'
 * ceiling. */
static void render_fading(Audio *audio, size_t offset, size_t frames, bool stopping)
{
    const bool warming = audio->outgoing && warming_up(audio);
    float incoming[FEED_FRAMES];
    float outgoing[FEED_FRAMES];
    for (size_t i = 0; i < frames; i++) {
        audio->crossed += !warming;
        audio->stopped += stopping;
        const double share = audio->outgoing ? fade(audio, audio->crossed, CROSSFADE_SECONDS) : 1;
        const double level = 1 - fade(audio, audio->stopped, STOP_SECONDS);
        incoming[i] = (float)(level * share);
        outgoing[i] = (float)(level * (1 - share));
    }
    audio->warmed += frames;

    clear(audio->renderer, offset, frames);
    if (audio->outgoing) {
        clear(audio->outgoing, offset, frames);
        mix_in(audio, audio->outgoing, outgoing, offset, frames);
    }
    mix_in(audio, audio->renderer, incoming, offset, frames);
}

static void render(Audio *audio, const Cycle *cycle)
{
    /* A port repeats what was last written to it. So a fade counts as over only after a further
     * whole cycle, which is silence. */
    const bool crossed = fade(audio, audio->crossed, CROSSFADE_SECONDS) >= 1;
    const bool stopped = fade(audio, audio->stopped, STOP_SECONDS) >= 1;
    const bool stopping = audio->stop;

    audio->origin = cycle->time - (double)player_frames(audio->player) / audio->renderer->info.rate;
    memset(audio->live, 0, sizeof audio->live);
    open_renderer(audio, audio->renderer, cycle);
    if (audio->outgoing) {
        open_renderer(audio, audio->outgoing, cycle);
    }
    for (size_t offset = 0; offset < cycle->frames; offset += FEED_FRAMES) {
        const size_t left = cycle->frames - offset;
        const size_t frames = left < FEED_FRAMES ? left : FEED_FRAMES;
        audio->inputs = player_read(audio->player, audio->live, offset, frames);
        if (audio->outgoing || stopping) {
            render_fading(audio, offset, frames, stopping);
        } else {
            render_direct(audio, offset, frames);
        }
    }
    if (crossed || !audio->outgoing) {
        audio->outgoing = NULL;
        player_retire(audio->player);
        audio->settled_renderer = audio->renderer;
    }
    audio->silent = stopped;
}

void audio_process(Audio *audio, const Cycle *cycle)
{
    const Engine *newest =
        player_begin(audio->player, cycle->transport_frame, cycle->rolling, cycle->freewheeling);
    if (newest && (!audio->renderer || newest != audio->renderer->engine)) {
        audio->outgoing = audio->renderer;
        audio->renderer = audio->offered_renderer;
        audio->warmed = 0;
        audio->crossed = 0;
    }
    if (audio->renderer) {
        render(audio, cycle);
    }
    audio->cycles++;
}
