/* soak SCENES HOURS SEED: plays noise through a show under random control, as fast as it can.
 * Each hour it measures memory and precision, and it fails if either has got worse. */
#include "osc/control.h"
#include "probe.h"

#include <inttypes.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BLOCK = FEED_FRAMES, HEAP_SLACK_KIB = 16, RESIDENT_SLACK_KIB = 512, ROOM_BLOCKS = 50 };
static const uint64_t HOUR = 3600ULL * RATE;

typedef struct {
    Engine *engine;
    Player *player;
    Control *control;
    unsigned short seed[3];
    uint64_t commands;
    int room_blocks; /* left to play; a room costs much more than the rest */
    float noise[SHOW_SOURCES][BLOCK];
} Soak;

typedef struct {
    long resident_kib, heap_kib;
    Precision precision;
} Reading;

static void require(bool condition, const char *failure)
{
    if (!condition) {
        fprintf(stderr, "soak: %s\n", failure);
        exit(EXIT_FAILURE);
    }
}

static double between(Soak *soak, double low, double high)
{
    return low + (high - low) * erand48(soak->seed);
}

static void command(Soak *soak, const char *address, cJSON *values)
{
    Error error;
    BackgroundJob *jobs = NULL;
    Outcome outcome = OUTCOME_WAITING;
    while (outcome == OUTCOME_WAITING) {
        if (background_run_all(jobs)) {
            outcome = control_command(soak->control, "soak", &(ControlCommand){address, values}, 1,
                                      NULL, &jobs, &error);
        } else {
            usleep(100);
        }
    }
    require(outcome == OUTCOME_DONE, error.text);
    background_drop(&jobs);
    cJSON_Delete(values);
    soak->commands++;
}

static void recall(Soak *soak, const char *name, double seconds)
{
    cJSON *values = cJSON_CreateStringArray(&name, 1);
    cJSON_AddItemToArray(values, cJSON_CreateNumber(seconds));
    command(soak, "/wfs/scene/recall", values);
}

static void set(Soak *soak, const char *key, const double *values, int count)
{
    char address[64];
    snprintf(address, sizeof address, "/wfs/source/%d/%s", (int)between(soak, 1, SHOW_SOURCES + 1),
             key);
    command(soak, address, cJSON_CreateDoubleArray(values, count));
}

static void set_number(Soak *soak, const char *key, double value)
{
    set(soak, key, &value, 1);
}

/* About one command a second. */
static void control_at_random(Soak *soak)
{
    const double dice = between(soak, 0, 100.0 * RATE / BLOCK);
    const double reach = between(soak, 0, 1) < 0.1 ? 60 : 4;
    const double move[] = {between(soak, -reach, reach), between(soak, -reach, reach), 0,
                           between(soak, 0.1, 3)};
    const double share = between(soak, 0, 1);
    if (dice < 40) {
        set(soak, "position", move, 2);
    } else if (dice < 70) {
        set(soak, "move", move, 4);
    } else if (dice < 80) {
        set_number(soak, "gain_db", -30 * share);
    } else if (dice < 83) {
        set_number(soak, "doppler", round(share));
    } else if (dice < 85) {
        set_number(soak, "method", floor(share * METHOD_SDM)); /* which needs a line */
    } else if (dice < 86) {
        set_number(soak, "width", share);
    } else if (dice < 96) {
        recall(soak, share < 0.2 ? "paths" : "still", share);
    } else if (dice < 97) {
        recall(soak, "room", share);
        soak->room_blocks = ROOM_BLOCKS;
    }
}

static void play_block(Soak *soak, size_t frames)
{
    static float feeds[SPEAKERS][BLOCK];
    const float *inputs[MAX_SOURCES] = {soak->noise[0], soak->noise[1]};
    float *outputs[SPEAKERS];
    for (int i = 0; i < SPEAKERS; i++) {
        outputs[i] = feeds[i];
    }
    control_run(soak->control);
    player_begin(soak->player, 0, false, true);
    engine_process(soak->engine, player_read(soak->player, inputs, 0, frames), outputs, frames);
    int wrong = 0;
    for (int i = 0; i < SPEAKERS; i++) {
        for (size_t n = 0; n < frames; n++) {
            wrong += !(fabsf(feeds[i][n]) <= 1);
        }
    }
    require(wrong == 0, "a sample is beyond full scale, or is no number");
}

static void play_until(Soak *soak, uint64_t end)
{
    for (uint64_t now = 0; (now = engine_frames(soak->engine)) < end;) {
        if (soak->room_blocks > 0 && --soak->room_blocks == 0) {
            recall(soak, "still", 0.5);
        }
        control_at_random(soak);
        play_block(soak, end - now < BLOCK ? end - now : BLOCK);
    }
}

static long resident_kib(void)
{
    char line[128];
    FILE *file = fopen("/proc/self/statm", "re");
    require(file && fgets(line, sizeof line, file), "cannot read /proc/self/statm");
    fclose(file);
    return strtol(line + strcspn(line, " "), NULL, 10) * sysconf(_SC_PAGESIZE) / 1024;
}

static Reading take_reading(Soak *soak, int hour)
{
    recall(soak, "still", 0);
    control_run(soak->control);
    const Precision precision = probe_measure(soak->player);
    control_run(soak->control);
    const struct mallinfo2 heap = mallinfo2();
    const Reading reading = {resident_kib(), (long)((heap.uordblks + heap.hblkhd) / 1024),
                             precision};
    printf("%4d %9" PRIu64 " %13ld %9ld %11.5f %10.5f %12.2f\n", hour, soak->commands,
           reading.resident_kib, reading.heap_kib, precision.arrival, precision.level_db,
           precision.spurious_db);
    fflush(stdout);
    return reading;
}

static void judge(Reading now, Reading warm, Precision fresh)
{
    require(now.heap_kib <= warm.heap_kib + HEAP_SLACK_KIB, "the heap has grown");
    require(now.resident_kib <= warm.resident_kib + RESIDENT_SLACK_KIB,
            "resident memory has grown");
    require(fabs(now.precision.arrival - fresh.arrival) < 0.001, "the impulse has moved");
    require(fabs(now.precision.level_db - fresh.level_db) < 0.001, "its level has changed");
    require(now.precision.spurious_db < fresh.spurious_db + 1, "the moving tone is less clean");
}

static void run(Soak *soak, int hours)
{
    for (int i = 0; i < SHOW_SOURCES * BLOCK; i++) {
        soak->noise[i / BLOCK][i % BLOCK] = (float)between(soak, -0.1, 0.1);
    }
    require(probe_start_orbit(soak->engine), "out of memory");
    puts("hour  commands  resident KiB  heap KiB     arrival   level dB  spurious dB");
    const Precision fresh = take_reading(soak, 0).precision;
    Reading warm = {0};
    for (int hour = 1; hour <= hours; hour++) {
        play_until(soak, hour * HOUR);
        const Reading now = take_reading(soak, hour);
        /* The first hour touches pages that were allocated at the start. */
        warm = hour == 1 ? now : warm;
        judge(now, warm, fresh);
    }
    puts("no growth, and no loss of precision");
}

static Layout *new_ring(void)
{
    Error error;
    Layout *layout = layout_new();
    for (int i = 0; i < SPEAKERS; i++) {
        *layout_add_speaker(layout) =
            (Speaker){.position = vec_from_azimuth(360.0 * i / SPEAKERS), .channel = i + 1};
    }
    require(layout_prepare(layout, &error), error.text);
    return layout;
}

int main(int argc, char **argv)
{
    static Soak soak;
    static OscConfig config;
    const int hours = argc == 4 ? (int)strtol(argv[2], NULL, 10) : 0;
    require(hours >= 2, "usage: scripts/soak [HOURS [SEED]], with at least 2 hours");
    snprintf(config.scenes, sizeof config.scenes, "%s", argv[1]);
    soak.seed[1] = (unsigned short)strtol(argv[3], NULL, 10);

    Error error;
    Layout *layout = new_ring();
    Show *show = show_new(NULL, SHOW_SOURCES, &(ShowHost){0});
    soak.engine =
        engine_new(layout, &(EngineOptions){.rate = RATE, .sources = ORBIT_SOURCE}, &error);
    require(soak.engine, error.text);
    soak.control = control_new(show, &config, NULL, &error);
    require(soak.control, error.text);
    soak.player = player_new();
    require(soak.player, "out of memory");
    show_set_venue(show, layout, SHOW_SOURCES);
    show_attach(show, soak.player, soak.engine);
    show_start_offline(show);

    run(&soak, hours);

    control_free(soak.control);
    show_free(show);
    player_free(soak.player);
    engine_free(soak.engine);
    layout_free(layout);
    return 0;
}
