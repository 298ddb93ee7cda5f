#include "daemon/renderer.h"

#include "base/vectorise.h"
#include "cluster/cluster.h"

static bool make_engine(Renderer *renderer, const Setup *setup, double rate, int priority,
                        Error *error)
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
    renderer->engine = engine_new(setup->layout, &options, error);
    if (renderer->engine) {
        renderer->info = *engine_info(renderer->engine);
        renderer->delay =
            config->cluster.delay_frames + (renderer->info.role == ROLE_LEADER ? LINK_DELAY : 0);
    }
    return renderer->engine;
}

static bool make_monitor(Renderer *renderer, const Setup *setup, Error *error)
{
    const MonitorConfig *monitor = &setup->config.monitor;
    const BinauralOptions options = {
        .rate = renderer->info.rate,
        .first_channel = renderer->info.first_channel,
        .channels = renderer->info.channels,
        .seat = monitor->has_seat ? monitor->seat : setup->layout->reference,
        .azimuth = monitor->azimuth,
        .ceiling_db = setup->config.ceiling_db,
    };
    renderer->monitor =
        monitor->on ? binaural_new(setup->layout, setup->hrtf, &options, error) : NULL;
    return renderer->monitor || !monitor->on;
}

static void list_ports(Renderer *renderer)
{
    const EngineInfo *info = &renderer->info;
    const int counts[SIDE_COUNT] = {
        [SIDE_INPUT] = info->role == ROLE_FOLLOWER ? 0 : info->sources,
        [SIDE_RECEIVE] = info->role == ROLE_FOLLOWER ? info->link_ports : 0,
        [SIDE_MONITOR] = renderer->monitor ? EARS : 0,
        [SIDE_OUTPUT] = info->channels,
        [SIDE_SEND] = info->role == ROLE_LEADER ? info->link_ports : 0,
    };
    for (int side = 0; side < SIDE_COUNT; side++) {
        renderer->sides[side] = (Ports){.first = side == SIDE_OUTPUT ? info->first_channel : 1,
                                        .count = counts[side],
                                        .index = renderer->port_count};
        renderer->port_count += counts[side];
    }
    renderer->heard = renderer->sides[SIDE_MONITOR].index;
    renderer->heard_count = counts[SIDE_MONITOR] + counts[SIDE_OUTPUT];
}

static bool allocate(Renderer *renderer, Error *error)
{
    list_ports(renderer);
    renderer->ports = lanes_alloc(renderer->port_count, sizeof *renderer->ports);
    renderer->buffers = lanes_alloc(renderer->port_count, sizeof *renderer->buffers);
    renderer->targets = lanes_alloc(renderer->port_count, sizeof *renderer->targets);
    renderer->scratch = lanes_alloc(renderer->heard_count, sizeof(float) * FEED_FRAMES);
    renderer->waiting = lanes_alloc(renderer->info.channels, sizeof(float) * renderer->delay);
    return (renderer->ports && renderer->buffers && renderer->targets && renderer->scratch &&
            renderer->waiting) ||
           error_set(error, "out of memory");
}

Renderer *renderer_new(const Setup *setup, double rate, int priority, Error *error)
{
    Renderer *renderer = calloc(1, sizeof *renderer);
    if (!renderer) {
        error_set(error, "out of memory");
        return NULL;
    }
    if (!make_engine(renderer, setup, rate, priority, error) ||
        !make_monitor(renderer, setup, error) || !allocate(renderer, error)) {
        renderer_free(renderer);
        return NULL;
    }
    return renderer;
}

void renderer_free(Renderer *renderer)
{
    if (renderer) {
        engine_free(renderer->engine);
        binaural_free(renderer->monitor);
        free(renderer->ports);
        free(renderer->buffers);
        free(renderer->targets);
        free(renderer->scratch);
        free(renderer->waiting);
        free(renderer);
    }
}

int renderer_latency(const Renderer *renderer, Side side)
{
    const int outputs = renderer->info.latency + renderer->delay;
    return side == SIDE_SEND ? 0 : outputs + (side == SIDE_MONITOR ? binaural_latency() : 0);
}

void renderer_aim(Renderer *renderer, size_t offset)
{
    for (int i = 0; i < renderer->port_count; i++) {
        renderer->targets[i] = renderer->buffers[i] + offset;
    }
}

static void delay_outputs(Renderer *renderer, float *const *outputs, int frames)
{
    for (int done = 0, count = 0; done < frames; done += count) {
        count = (int)fmin(frames - done, renderer->delay - renderer->waited);
        for (int channel = 0; channel < renderer->info.channels; channel++) {
            float *ring = renderer->waiting + (size_t)channel * renderer->delay + renderer->waited;
            float *signal = outputs[channel] + done;
#pragma omp simd
            for (int n = 0; n < count; n++) {
                const float older = ring[n];
                ring[n] = signal[n];
                signal[n] = older;
            }
        }
        renderer->waited = (renderer->waited + count) % renderer->delay;
    }
}

void renderer_run(Renderer *renderer, const float *const *sources, size_t frames)
{
    float *const *link = renderer->targets + renderer->sides[SIDE_RECEIVE].index;
    float *const *outputs = renderer->targets + renderer->sides[SIDE_OUTPUT].index;
    engine_process(renderer->engine,
                   renderer->info.role == ROLE_FOLLOWER ? (const float *const *)link : sources,
                   outputs, frames);
    if (renderer->delay > 0) {
        delay_outputs(renderer, outputs, (int)frames);
    }
    if (renderer->monitor) {
        binaural_run(renderer->monitor, (const float *const *)outputs,
                     renderer->targets + renderer->sides[SIDE_MONITOR].index, frames);
    }
}
