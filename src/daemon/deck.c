#include "daemon/deck.h"

#include "base/vectorise.h"
#include "cluster/cluster.h"

static bool make_engine(Deck *deck, const Setup *setup, double rate, int priority, Error *error)
{
    const Config *config = &setup->config;
    const EngineOptions options = {
        .rate = rate,
        .sources = config->sources,
        .first_channel = config->first_channel,
        .last_channel = config->last_channel,
        .threads = config->threads,
        .priority = priority,
        .ceiling_db = config->ceiling_db,
        .kernel = *config->kernel ? config->kernel : NULL,
        .role = cluster_role(config->cluster.role),
    };
    deck->engine = engine_new(setup->layout, &options, error);
    if (deck->engine) {
        deck->info = *engine_info(deck->engine);
        deck->delay =
            config->cluster.delay_frames + (deck->info.role == ROLE_LEADER ? LINK_DELAY : 0);
    }
    return deck->engine;
}

static bool make_monitor(Deck *deck, const Setup *setup, Error *error)
{
    const MonitorConfig *monitor = &setup->config.monitor;
    const BinauralOptions options = {
        .rate = deck->info.rate,
        .first_channel = deck->info.first_channel,
        .channels = deck->info.channels,
        .seat = monitor->has_seat ? monitor->seat : setup->layout->reference,
        .azimuth = monitor->azimuth,
        .ceiling_db = setup->config.ceiling_db,
    };
    deck->monitor = monitor->on ? binaural_new(setup->layout, setup->hrtf, &options, error) : NULL;
    return deck->monitor || !monitor->on;
}

static void list_ports(Deck *deck)
{
    const EngineInfo *info = &deck->info;
    const int counts[SIDE_COUNT] = {
        [SIDE_INPUT] = info->role == ROLE_FOLLOWER ? 0 : info->sources,
        [SIDE_RECEIVE] = info->role == ROLE_FOLLOWER ? info->link_ports : 0,
        [SIDE_MONITOR] = deck->monitor ? EARS : 0,
        [SIDE_OUTPUT] = info->channels,
        [SIDE_SEND] = info->role == ROLE_LEADER ? info->link_ports : 0,
    };
    for (int side = 0; side < SIDE_COUNT; side++) {
        deck->sides[side] = (Ports){.first = side == SIDE_OUTPUT ? info->first_channel : 1,
                                    .count = counts[side],
                                    .index = deck->port_count};
        deck->port_count += counts[side];
    }
    deck->heard = deck->sides[SIDE_MONITOR].index;
    deck->heard_count = counts[SIDE_MONITOR] + counts[SIDE_OUTPUT];
}

static bool allocate(Deck *deck, Error *error)
{
    list_ports(deck);
    deck->ports = lanes_alloc(deck->port_count, sizeof *deck->ports);
    deck->buffers = lanes_alloc(deck->port_count, sizeof *deck->buffers);
    deck->targets = lanes_alloc(deck->port_count, sizeof *deck->targets);
    deck->scratch = lanes_alloc(deck->heard_count, sizeof(float) * FEED_FRAMES);
    deck->waiting = lanes_alloc(deck->info.channels, sizeof(float) * deck->delay);
    return (deck->ports && deck->buffers && deck->targets && deck->scratch && deck->waiting) ||
           error_set(error, "out of memory");
}

Deck *deck_new(const Setup *setup, double rate, int priority, Error *error)
{
    Deck *deck = calloc(1, sizeof *deck);
    if (!deck) {
        error_set(error, "out of memory");
        return NULL;
    }
    if (!make_engine(deck, setup, rate, priority, error) || !make_monitor(deck, setup, error) ||
        !allocate(deck, error)) {
        deck_free(deck);
        return NULL;
    }
    return deck;
}

void deck_free(Deck *deck)
{
    if (deck) {
        engine_free(deck->engine);
        binaural_free(deck->monitor);
        free(deck->ports);
        free(deck->buffers);
        free(deck->targets);
        free(deck->scratch);
        free(deck->waiting);
        free(deck);
    }
}

int deck_latency(const Deck *deck, Side side)
{
    const int outputs = deck->info.latency + deck->delay;
    return side == SIDE_SEND ? 0 : outputs + (side == SIDE_MONITOR ? binaural_latency() : 0);
}

void deck_aim(Deck *deck, size_t offset)
{
    for (int i = 0; i < deck->port_count; i++) {
        deck->targets[i] = deck->buffers[i] + offset;
    }
}

static void delay_outputs(Deck *deck, float *const *outputs, int frames)
{
    for (int done = 0, count = 0; done < frames; done += count) {
        count = (int)fmin(frames - done, deck->delay - deck->waited);
        for (int channel = 0; channel < deck->info.channels; channel++) {
            float *ring = deck->waiting + (size_t)channel * deck->delay + deck->waited;
            float *signal = outputs[channel] + done;
#pragma omp simd
            for (int n = 0; n < count; n++) {
                const float older = ring[n];
                ring[n] = signal[n];
                signal[n] = older;
            }
        }
        deck->waited = (deck->waited + count) % deck->delay;
    }
}

void deck_run(Deck *deck, const float *const *sources, size_t frames)
{
    float *const *link = deck->targets + deck->sides[SIDE_RECEIVE].index;
    float *const *outputs = deck->targets + deck->sides[SIDE_OUTPUT].index;
    engine_process(deck->engine,
                   deck->info.role == ROLE_FOLLOWER ? (const float *const *)link : sources, outputs,
                   frames);
    if (deck->delay > 0) {
        delay_outputs(deck, outputs, (int)frames);
    }
    if (deck->monitor) {
        binaural_run(deck->monitor, (const float *const *)outputs,
                     deck->targets + deck->sides[SIDE_MONITOR].index, frames);
    }
}
