#include "tool/bench_load.h"

#include "base/clock.h"
#include "base/vectorise.h"

#include <time.h>

enum { NOISE_FRAMES = 2 * MAX_PERIOD, UPDATES_PER_SECOND = 100 };

static const double WARM_UP_SECONDS = 0.5;
static const double SPEED = 2;
static const double GOLDEN = 0.6180339887;

typedef struct {
    const Load *load;
    Engine *engine;
    float *noise, *in, *out;
    const float **inputs;
    float **outputs;
    double *times;
} Run;

static void rest_until(double seconds)
{
    const struct timespec time = {(time_t)seconds, (long)(fmod(seconds, 1) * 1e9)};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL);
}

static Vec place(const Layout *layout, int index, double seconds)
{
    const Geometry *geometry = &layout->geometry;
    const double spread = fmod(index * GOLDEN * GOLDEN, 1);
    const double radius = index % 4 == 3 ? geometry->nearest * (0.3 + 0.5 * spread)
                                         : geometry->farthest * (1.2 + 1.8 * spread);
    const double turns =
        index * GOLDEN + (index % 2 ? 1 : -1) * seconds * SPEED / (2 * M_PI * radius);
    /* An open array has its sources swing to and fro on its own side. */
    const Vec side =
        vec_sub(layout->speakers[layout->speaker_count / 2].position, layout->reference);
    const double azimuth = geometry->closed ? 360 * turns
                                            : atan2(-side.x, side.y) * 180 / M_PI +
                                                  35 * sin(2 * M_PI * turns * 360 / 57);
    return vec_add(layout->reference, vec_scale(vec_from_azimuth(azimuth), radius));
}

static void move_sources(const Run *run, double seconds)
{
    for (int i = 0; i < run->load->engine.sources; i++) {
        engine_send(run->engine, &(Change){.kind = CHANGE_SOURCE,
                                           .index = i + 1,
                                           .key = KEY_POSITION,
                                           .value = place(run->load->layout, i, seconds)});
    }
    engine_commit(run->engine);
}

static void fill_inputs(const Run *run, uint64_t frame)
{
    const Load *load = run->load;
    for (int i = 0; i < load->engine.sources; i++) {
        const double age = fmod((double)frame / load->engine.rate + i * GOLDEN, 2);
        const double tail = pow(10, -24 * age);
        const float gain =
            (float)(load->signal == SIGNAL_TAILS ? tail : load->signal == SIGNAL_NOISE);
        const float *noise = run->noise + (frame + (uint64_t)i * 31) % MAX_PERIOD;
        for (int n = 0; n < load->period; n++) {
            run->in[i * load->period + n] = gain * noise[n];
        }
    }
}

static bool prepare(Run *run, int periods)
{
    const EngineInfo *info = engine_info(run->engine);
    const size_t period = run->load->period;
    run->noise = lanes_alloc(NOISE_FRAMES, sizeof(float));
    run->in = lanes_alloc(info->sources * period, sizeof(float));
    run->out = lanes_alloc(info->channels * period, sizeof(float));
    run->inputs = lanes_alloc(info->sources, sizeof(float *));
    run->outputs = lanes_alloc(info->channels, sizeof(float *));
    run->times = lanes_alloc(periods, sizeof(double));
    if (!run->noise || !run->in || !run->out || !run->inputs || !run->outputs || !run->times) {
        return false;
    }
    uint32_t seed = 1;
    for (int n = 0; n < NOISE_FRAMES; n++) {
        seed = seed * 1664525U + 1013904223U;
        run->noise[n] = (float)(int32_t)seed * 0x1p-31F * 0.02F;
    }
    for (int i = 0; i < info->sources; i++) {
        run->inputs[i] = run->in + i * period;
    }
    for (int i = 0; i < info->channels; i++) {
        run->outputs[i] = run->out + i * period;
    }
    return engine_send_scene(run->engine, run->load->scene, 0);
}

static int by_time(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void measure(const Run *run, int periods, Timing *timing)
{
    const Load *load = run->load;
    const int warm_up = (int)(WARM_UP_SECONDS * load->engine.rate / load->period);
    uint64_t pairs_before = 0;
    long last_update = -1;
    const double first = clock_steady();
    for (int i = -warm_up; i < periods; i++) {
        const uint64_t frame = engine_frames(run->engine);
        const long update = (long)((double)frame / load->engine.rate * UPDATES_PER_SECOND);
        if (update != last_update) {
            move_sources(run, (double)update / UPDATES_PER_SECOND);
            last_update = update;
        }
        fill_inputs(run, frame);
        pairs_before = i <= 0 ? engine_counters(run->engine).pairs : pairs_before;

        if (load->paced) {
            rest_until(first + (double)frame / load->engine.rate);
        }
        const double cpu = clock_seconds(CLOCK_PROCESS_CPUTIME_ID);
        const double start = clock_steady();
        engine_process(run->engine, run->inputs, run->outputs, load->period);
        if (i >= 0) {
            run->times[i] = clock_steady() - start;
            timing->mean += run->times[i] / periods;
            timing->cpu += (clock_seconds(CLOCK_PROCESS_CPUTIME_ID) - cpu) / periods;
        }
    }
    qsort(run->times, periods, sizeof(double), by_time);
    timing->rare = run->times[(int)(0.999 * periods)];
    timing->worst = run->times[periods - 1];
    timing->pairs =
        (double)(engine_counters(run->engine).pairs - pairs_before) / periods / load->period;
    engine_profile(run->engine, timing->stages);
}

bool load_time(const Load *load, Timing *timing, Error *error)
{
    const double start = clock_steady();
    Run run = {.load = load, .engine = engine_new(load->layout, &load->engine, error)};
    if (!run.engine) {
        return false;
    }
    *timing = (Timing){.info = *engine_info(run.engine), .build = clock_steady() - start};
    const int periods = (int)ceil(load->seconds * load->engine.rate / load->period);
    const bool ready = prepare(&run, periods);
    if (ready) {
        measure(&run, periods, timing);
    }
    engine_free(run.engine);
    free(run.noise);
    free(run.in);
    free(run.out);
    free(run.inputs);
    free(run.outputs);
    free(run.times);
    return ready || error_set(error, "out of memory");
}
