#include "tool/bench_load.h"

#include "base/clock.h"
#include "base/vectorise.h"
#include "model/units.h"

#include <time.h>

enum { NOISE_FRAMES = 2 * MAX_PERIOD, UPDATES_PER_SECOND = 100, CUE_REPEATS = 3 };

/* The engine's filter designs follow a pattern that repeats after this many frames at 48 kHz. */
enum { PATTERN_FRAMES = 16384 };

static const double WARM_UP_SECONDS = 0.5;
static const double SETTLING_SECONDS = 0.2; /* of a cue, besides the travel of its sound */
static const double SPEED = 2;
static const double GOLDEN = 0.6180339887;

typedef struct {
    const Load *load;
    Engine *engine;
    float *noise, *in, *out;
    const float **inputs;
    float **outputs;
    double *times;
    double started;     /* on the steady clock */
    uint64_t path_zero; /* the frame at which the sources' paths begin */
    long last_update;
    bool opposite; /* the sources are half a turn along their paths */
    bool silent;
} Run;

static void rest_until(double seconds)
{
    const struct timespec time = {(time_t)seconds, (long)(fmod(seconds, 1) * 1e9)};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL);
}

static Vec place(const Layout *layout, int index, double seconds, bool opposite)
{
    const Geometry *geometry = &layout->geometry;
    const double spread = fmod(index * GOLDEN * GOLDEN, 1);
    const double radius = index % 4 == 3 ? geometry->nearest * (0.3 + 0.5 * spread)
                                         : geometry->farthest * (1.2 + 1.8 * spread);
    const double turns = index * GOLDEN + 0.5 * opposite +
                         (index % 2 ? 1 : -1) * seconds * SPEED / (2 * M_PI * radius);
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
        engine_send(run->engine,
                    &(Change){.kind = CHANGE_SOURCE,
                              .index = i + 1,
                              .key = KEY_POSITION,
                              .value = place(run->load->layout, i, seconds, run->opposite)});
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
            run->in[i * load->period + n] = run->silent ? 0 : gain * noise[n];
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

typedef struct {
    double elapsed, cpu; /* seconds; the second over all threads */
} PeriodTime;

static PeriodTime run_period(Run *run)
{
    const Load *load = run->load;
    const uint64_t frame = engine_frames(run->engine);
    const long update =
        (long)((double)(frame - run->path_zero) / load->engine.rate * UPDATES_PER_SECOND);
    if (update != run->last_update) {
        move_sources(run, (double)update / UPDATES_PER_SECOND);
        run->last_update = update;
    }
    fill_inputs(run, frame);
    if (load->paced) {
        rest_until(run->started + (double)frame / load->engine.rate);
    }
    const double cpu = clock_seconds(CLOCK_PROCESS_CPUTIME_ID);
    const double start = clock_steady();
    engine_process(run->engine, run->inputs, run->outputs, load->period);
    const double elapsed = clock_steady() - start;
    return (PeriodTime){elapsed, clock_seconds(CLOCK_PROCESS_CPUTIME_ID) - cpu};
}

static void measure(Run *run, int periods, Timing *timing)
{
    const Load *load = run->load;
    for (int i = 0; i < (int)(WARM_UP_SECONDS * load->engine.rate / load->period); i++) {
        run_period(run);
    }
    const uint64_t pairs_before = engine_counters(run->engine).pairs;
    for (int i = 0; i < periods; i++) {
        const PeriodTime time = run_period(run);
        run->times[i] = time.elapsed;
        timing->cpu += time.cpu / periods;
        timing->mean += run->times[i] / periods;
    }
    qsort(run->times, periods, sizeof(double), by_time);
    timing->rare = run->times[(int)(0.999 * periods)];
    timing->worst = run->times[periods - 1];
    timing->pairs =
        (double)(engine_counters(run->engine).pairs - pairs_before) / periods / load->period;
    engine_profile(run->engine, timing->stages);
}

/* The periods in which the sound of the farthest source and its reflections arrives or dies. */
static int cue_periods(const Load *load)
{
    const Room *room = &load->scene->acoustics.room;
    const double metres = 6 * load->layout->geometry.farthest +
                          (room_has_walls(room) ? vec_length(room->size) * room->order : 0);
    const double seconds = SETTLING_SECONDS + metres / load->layout->speed_of_sound;
    const double patterns = ceil(seconds * load->engine.rate / PATTERN_FRAMES);
    return (int)ceil(patterns * PATTERN_FRAMES / load->period);
}

/* Sets the state before a cue, or fires it. False without memory. */
static bool set_cue(Run *run, LoadCue cue, bool fired, int periods)
{
    const Load *load = run->load;
    run->opposite = cue == CUE_JUMP && fired;
    run->silent = cue == CUE_START && !fired;
    run->last_update = -1;
    for (int i = 0; cue == CUE_FADE && i < load->engine.sources; i++) {
        const double gain_db = load->scene->sources[i].source.gain_db;
        engine_send(run->engine,
                    &(Change){.kind = CHANGE_SOURCE,
                              .index = i + 1,
                              .key = KEY_GAIN_DB,
                              .value.x = fired ? fmax(gain_db - 20, MIN_GAIN_DB) : gain_db,
                              .seconds = fired ? periods * load->period / load->engine.rate : 0});
    }
    Acoustics acoustics = load->scene->acoustics;
    if (cue == CUE_AIR) {
        acoustics.air.present = true;
        acoustics.air.humidity = fired ? 30 : 70;
    } else if (cue == CUE_ROOM && fired) {
        acoustics.room.size = vec_scale(acoustics.room.size, 0.95);
    }
    return (fired && cue != CUE_AIR && cue != CUE_ROOM) ||
           engine_send_acoustics(run->engine, &acoustics);
}

static bool measure_cue(Run *run, LoadCue cue, CueTiming *timing)
{
    const int periods = cue_periods(run->load);
    double *times = calloc(periods, sizeof *times);
    bool sent = times;
    for (int repeat = 0; sent && repeat < CUE_REPEATS; repeat++) {
        run->path_zero = engine_frames(run->engine);
        sent = set_cue(run, cue, false, periods);
        for (int i = 0; i < periods; i++) {
            run_period(run);
        }
        sent = sent && set_cue(run, cue, true, periods);
        for (int i = 0; i < periods; i++) {
            /* What it takes beyond its CPU time, it has spent waiting for another program. */
            const PeriodTime time = run_period(run);
            const double own = fmin(time.elapsed, time.cpu);
            times[i] = repeat == 0 ? own : fmin(times[i], own);
        }
    }
    for (int i = 0; sent && i < periods; i++) {
        timing->mean += times[i] / periods;
        timing->worst = fmax(timing->worst, times[i]);
    }
    free(times);
    return sent;
}

static bool measure_cues(Run *run, Timing *timing)
{
    const bool walls = room_has_walls(&run->load->scene->acoustics.room);
    bool measured = true;
    for (int cue = 0; measured && cue < CUE_COUNT; cue++) {
        measured = (cue == CUE_ROOM && !walls) || measure_cue(run, cue, &timing->cues[cue]);
    }
    return measured;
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
    bool ready = prepare(&run, periods);
    if (ready) {
        run.started = clock_steady();
        run.last_update = -1;
        measure(&run, periods, timing);
        ready = !load->cues || measure_cues(&run, timing);
        timing->shortages = engine_counters(run.engine).shortages;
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
