/* wfs bench: what a layout costs on this machine, and how many sources it carries. */
#include "formats/layout_file.h"
#include "formats/scene_file.h"
#include "model/units.h"
#include "tool/bench_load.h"
#include "tool/commands.h"
#include "tool/options.h"

#include <cJSON.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

/* The share of a period that the renderer may take. JACK and the drivers need the rest. */
static const double BUDGET = 0.7;
static const double RING_SPACING = 0.125;

static const char *const SIGNALS[] = {"noise", "silence", "tails"};
static const struct {
    const char *key, *label;
} STAGES[STAGE_COUNT] = {
    [STAGE_MOTION] = {"motion", "control and motion"},
    [STAGE_DRIVE] = {"drive", "driving functions, filter design"},
    [STAGE_RAMPS] = {"ramps", "ramps of delay and gain"},
    [STAGE_FILTERS] = {"filters", "inputs, filters, interpolation"},
    [STAGE_SUM] = {"sum", "delay and sum"},
    [STAGE_OUTPUTS] = {"outputs", "calibration and limiters"},
};

static const struct {
    const char *key, *label;
} CUES[CUE_COUNT] = {
    [CUE_NONE] = {"none", "no cue"},
    [CUE_JUMP] = {"jump", "all sources jump"},
    [CUE_START] = {"start", "all start to sound"},
    [CUE_AIR] = {"air", "the air changes"},
    [CUE_ROOM] = {"room", "the room changes"},
    [CUE_FADE] = {"fade", "all fade"},
};

typedef struct {
    Timing timing;
    double period; /* seconds */
    double megabytes;
    int capacity; /* negative if it was not sought */
} Result;

static Layout *ring_layout(int count, Error *error)
{
    Layout *layout = layout_new();
    for (int i = 0; layout && i < count; i++) {
        Speaker *speaker = layout_add_speaker(layout);
        if (speaker) {
            const double radius = fmax(count * RING_SPACING / (2 * M_PI), 1);
            speaker->position = vec_scale(vec_from_azimuth(360.0 * i / count), radius);
            speaker->channel = i + 1;
        }
    }
    if (layout ? layout_prepare(layout, error) : error_set(error, "out of memory")) {
        return layout;
    }
    layout_free(layout);
    return NULL;
}

/* The scene's sources are repeated until there are enough, and lose their paths. */
static Scene *load_scene(const char *file, Error *error)
{
    Scene *scene = file ? scene_read(file, error) : scene_new();
    const int count = scene ? scene_source_count(scene) : 0;
    for (int i = 0; count > 0 && i < MAX_SOURCES; i++) {
        scene->sources[i].source = scene->sources[i % count].source;
        shared_drop(scene->sources[i].path);
        scene->sources[i].path = NULL;
    }
    if (!scene && !file) {
        error_set(error, "out of memory");
    }
    return scene;
}

/* The longest block in any cue; without cues, the longest of 999 in 1000. */
static double worst_block(const Timing *timing)
{
    double worst = 0;
    for (int cue = 0; cue < CUE_COUNT; cue++) {
        worst = fmax(worst, timing->cues[cue].worst);
    }
    return worst > 0 ? worst : timing->rare;
}

/* The most sources whose worst block is within the budget, to a sixteenth. Each guess takes the
 * time to be in proportion to the sources, and aims a little past the limit to close in on it. */
static bool find_capacity(Load load, Result *result, Error *error)
{
    load.seconds = fmin(load.seconds, load.cues ? 0.1 : 3);
    Timing timing = result->timing;
    int fits = 0;
    int fails = MAX_SOURCES + 1;
    for (;;) {
        const int sources = timing.info.sources;
        const double headroom = BUDGET * result->period / worst_block(&timing);
        if (headroom >= 1) {
            fits = sources;
        } else {
            fails = sources;
        }
        const int step = 1 + fits / 16;
        if (fails - fits <= step) {
            result->capacity = fits;
            return true;
        }
        const double guess = sources * headroom * (headroom >= 1 ? 1.02 : 0.98);
        load.engine.sources = (int)clamp(guess, fits + step, fails - 1);
        if (!load_time(&load, &timing, error)) {
            return false;
        }
    }
}

static bool run(Load load, bool seek_capacity, Result *result, Error *error)
{
    *result = (Result){.period = load.period / load.engine.rate, .capacity = -1};
    if (!load_time(&load, &result->timing, error)) {
        return false;
    }
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    result->megabytes = (double)usage.ru_maxrss * 1024 / 1e6;

    /* Reading the clock takes time too, so the stages get a run of their own. */
    Load profiled = load;
    profiled.engine.profile = true;
    profiled.cues = false;
    profiled.seconds = fmin(load.seconds, 3);
    Timing profile;
    if (!load_time(&profiled, &profile, error)) {
        return false;
    }
    memcpy(result->timing.stages, profile.stages, sizeof profile.stages);
    return !seek_capacity || find_capacity(load, result, error);
}

static double pair_nanoseconds(const Load *load, const Timing *timing)
{
    return timing->pairs > 0 ? 1e9 * timing->cpu / (timing->pairs * load->period) : 0;
}

static void print_text(const Load *load, const Result *result)
{
    const Timing *timing = &result->timing;
    printf("Load        %d moving sources, %d loudspeakers, %.0f active pairs\n",
           timing->info.sources, load->layout->speaker_count, timing->pairs);
    printf("Period      %d frames at %g Hz: %.3f ms\n", load->period, timing->info.rate,
           1e3 * result->period);
    printf("Kernel      %s, on %d thread%s\n", timing->info.kernel, timing->info.threads,
           timing->info.threads == 1 ? "" : "s");
    printf("Block time  mean %.3f ms, 99.9%% %.3f ms, worst %.3f ms\n", 1e3 * timing->mean,
           1e3 * timing->rare, 1e3 * timing->worst);
    printf("CPU         %.1f%% of a core; %.3f ns for each active pair and sample\n",
           100 * timing->cpu / result->period, pair_nanoseconds(load, timing));
    for (int stage = 0; stage < STAGE_COUNT; stage++) {
        printf("            %4.1f%%  %s\n", 100 * timing->stages[stage], STAGES[stage].label);
    }
    for (int cue = 0; cue < CUE_COUNT; cue++) {
        const double worst = timing->cues[cue].worst;
        if (worst > 0) {
            printf("%-12s%.3f ms, %3.0f%% of the period: %s\n", cue == 0 ? "Worst block" : "",
                   1e3 * worst, 100 * worst / result->period, CUES[cue].label);
        }
    }
    if (timing->shortages > 0) {
        printf("Beams       too few: some sources went without reflections or width\n");
    }
    printf("Memory      %.0f MB, ready in %.2f s\n", result->megabytes, timing->build);
    if (result->capacity >= 0) {
        printf("Carries     %s%d sources, with the worst block within %.0f%% of the period\n",
               result->capacity == MAX_SOURCES ? "all " : "about ", result->capacity, 100 * BUDGET);
    }
}

static void print_json(const Load *load, const Result *result)
{
    const Timing *timing = &result->timing;
    cJSON *root = cJSON_CreateObject();
    cJSON_AddStringToObject(root, "kernel", timing->info.kernel);
    cJSON_AddNumberToObject(root, "sources", timing->info.sources);
    cJSON_AddNumberToObject(root, "loudspeakers", load->layout->speaker_count);
    cJSON_AddNumberToObject(root, "threads", timing->info.threads);
    cJSON_AddNumberToObject(root, "active_pairs", timing->pairs);
    cJSON_AddNumberToObject(root, "period_ms", 1e3 * result->period);
    cJSON_AddNumberToObject(root, "mean_ms", 1e3 * timing->mean);
    cJSON_AddNumberToObject(root, "p999_ms", 1e3 * timing->rare);
    cJSON_AddNumberToObject(root, "worst_ms", 1e3 * timing->worst);
    cJSON_AddNumberToObject(root, "cpu_percent", 100 * timing->cpu / result->period);
    cJSON_AddNumberToObject(root, "pair_ns", pair_nanoseconds(load, timing));
    cJSON_AddNumberToObject(root, "shortages", (double)timing->shortages);
    cJSON_AddNumberToObject(root, "memory_mb", result->megabytes);
    cJSON_AddNumberToObject(root, "ready_ms", 1e3 * timing->build);
    cJSON *stages = cJSON_AddObjectToObject(root, "stages_percent");
    for (int stage = 0; stage < STAGE_COUNT; stage++) {
        cJSON_AddNumberToObject(stages, STAGES[stage].key, 100 * timing->stages[stage]);
    }
    cJSON *cues = cJSON_AddObjectToObject(root, "cues");
    for (int cue = 0; cue < CUE_COUNT; cue++) {
        if (timing->cues[cue].worst > 0) {
            cJSON *times = cJSON_AddObjectToObject(cues, CUES[cue].key);
            cJSON_AddNumberToObject(times, "mean_ms", 1e3 * timing->cues[cue].mean);
            cJSON_AddNumberToObject(times, "worst_ms", 1e3 * timing->cues[cue].worst);
        }
    }
    if (result->capacity >= 0) {
        cJSON_AddNumberToObject(root, "capacity", result->capacity);
    }
    char *text = cJSON_Print(root);
    puts(text ? text : "{}");
    cJSON_free(text);
    cJSON_Delete(root);
}

static bool choose_signal(const char *name, Load *load, Error *error)
{
    for (int i = 0; i <= SIGNAL_TAILS; i++) {
        if (strcmp(name, SIGNALS[i]) == 0) {
            load->signal = i;
            return true;
        }
    }
    return error_set(error, "--signal: \"%.40s\" is unknown; use noise, silence or tails", name);
}

int bench_main(int argc, char **argv)
{
    const char *layout_file = NULL;
    const char *scene_file = NULL;
    const char *signal = SIGNALS[0];
    int ring = 128;
    bool counted = false;
    bool json = false;
    bool steady = false;
    ChannelRange channels = {0};
    Load load = {
        .engine = {.rate = 48000, .sources = 64, .threads = 1}, .period = 256, .seconds = 10};
    const Option options[] = {
        {"layout", "FILE", "the venue", .text = &layout_file},
        {"ring", "N", "without a layout, a ring of N loudspeakers (128)", .integer = &ring,
         .low = 3, .high = MAX_SPEAKERS},
        {"scene", "FILE", "take the room and the sources' settings from it", .text = &scene_file},
        {"sources", "N", "time only this many (else 64, then as many as fit)",
         .integer = &load.engine.sources, .low = 1, .high = MAX_SOURCES, .given = &counted},
        {"period", "FRAMES", "block size (256)", .integer = &load.period, .low = MIN_PERIOD,
         .high = MAX_PERIOD},
        {"rate", "HZ", "sample rate (48000)", .number = &load.engine.rate, .low = MIN_RATE,
         .high = MAX_RATE},
        {"threads", "N", "threads to use (1)", .integer = &load.engine.threads, .low = 1,
         .high = MAX_THREADS},
        {"channels", "A-B", "render only these channels", .channels = &channels},
        {"kernel", "NAME", "avx512, avx2, neon or scalar (the best)", .text = &load.engine.kernel},
        {"signal", "KIND", "noise, silence or tails (noise)", .text = &signal},
        {"seconds", "S", "of audio to time (10)", .number = &load.seconds, .low = 0.1,
         .high = 3600},
        {"paced", NULL, "run in real time, so that caches cool between periods as under JACK",
         .flag = &load.paced},
        {"steady", NULL, "leave out the cues, in which all sources jump, start or fade",
         .flag = &steady},
        {"json", NULL, "print JSON", .flag = &json},
        {0},
    };
    const Usage usage = {"bench", NULL,
                         "Times the renderer, without JACK, with every source sounding and moving.",
                         options};
    int status = 0;
    if (!options_parse(&usage, &argc, argv, &status)) {
        return status;
    }
    load.cues = !steady;
    load.engine.first_channel = channels.first;
    load.engine.last_channel = channels.last;

    Error error;
    Result result;
    Layout *layout = layout_file ? layout_read(layout_file, &error) : ring_layout(ring, &error);
    Scene *scene = layout ? load_scene(scene_file, &error) : NULL;
    load.layout = layout;
    load.scene = scene;
    if (scene && choose_signal(signal, &load, &error) && run(load, !counted, &result, &error)) {
        (json ? print_json : print_text)(&load, &result);
    } else {
        status = report_error(&error, EXIT_USAGE);
    }
    scene_free(scene);
    layout_free(layout);
    return status;
}
