/* The engine's contract with its two threads. */
#include "unit.h"

#include "base/vectorise.h"
#include "engine/engine.h"

#include <pthread.h>
#include <stdatomic.h>

enum { SPEAKERS = 40, SOURCES = 2, FRAMES = 9600 };

typedef struct {
    Layout *layout;
    Engine *engine;
    float in[SOURCES][FRAMES];
    float out[SPEAKERS][FRAMES];
} Stage;

static Stage stage;

static Change source_change(int id, SourceKey key, double x, double y)
{
    return (Change){.kind = CHANGE_SOURCE, .index = id, .key = key, .value = {x, y, 0}};
}

static void set(int id, SourceKey key, double x, double y)
{
    const Change change = source_change(id, key, x, y);
    engine_send(stage.engine, &change);
}

static void start_engine(int threads, double ceiling_db)
{
    engine_free(stage.engine);
    const EngineOptions options = {
        .rate = 48000, .sources = SOURCES, .threads = threads, .ceiling_db = ceiling_db};
    stage.engine = engine_new(stage.layout, &options, NULL);
    assert_non_null(stage.engine);
    set(1, KEY_POSITION, 0, 3);
    set(2, KEY_POSITION, 0, -3);
    assert_true(engine_commit(stage.engine));
}

static int set_up(void **state)
{
    (void)state;
    stage.layout = layout_new();
    for (int i = 0; i < SPEAKERS; i++) {
        *layout_add_speaker(stage.layout) = (Speaker){
            .position = vec_scale(vec_from_azimuth(360.0 * i / SPEAKERS), 1.5), .channel = i + 1};
    }
    assert_true(layout_prepare(stage.layout, NULL));
    for (int n = 0; n < FRAMES; n++) {
        stage.in[0][n] = stage.in[1][n] = 0.1F * (float)cos(2 * M_PI * n / 48);
    }
    start_engine(1, 0);
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    engine_free(stage.engine);
    layout_free(stage.layout);
    stage.engine = NULL;
    return 0;
}

static void process(size_t frames)
{
    const float *inputs[SOURCES] = {stage.in[0], stage.in[1]};
    float *outputs[SPEAKERS];
    for (int i = 0; i < SPEAKERS; i++) {
        outputs[i] = stage.out[i];
    }
    engine_process(stage.engine, inputs, outputs, frames);
}

static float peak(int speaker)
{
    return lanes_peak(stage.out[speaker], FRAMES);
}

static void bad_samples_neither_pass_nor_stick(void **state)
{
    (void)state;
    process(FRAMES);
    process(FRAMES);
    const float usual = peak(0);
    const float kept[] = {stage.in[0][12], stage.in[0][700], stage.in[0][900]};
    stage.in[0][12] = NAN;
    stage.in[0][700] = -INFINITY;
    stage.in[0][900] = 3e38F;
    process(FRAMES);
    for (int i = 0; i < SPEAKERS; i++) {
        assert_true(peak(i) <= 1);
    }
    assert_int_equal(engine_counters(stage.engine).nonfinite, 2);

    stage.in[0][12] = kept[0];
    stage.in[0][700] = kept[1];
    stage.in[0][900] = kept[2];
    for (int i = 0; i < 6; i++) {
        process(FRAMES);
    }
    assert_near(peak(0), usual, usual * 1e-4);
}

static void no_channel_passes_the_ceiling(void **state)
{
    (void)state;
    start_engine(1, -40);
    set(1, KEY_GAIN_DB, 24, 0);
    engine_commit(stage.engine);
    process(FRAMES);
    for (int i = 0; i < SPEAKERS; i++) {
        assert_true(peak(i) <= 0.01F);
    }
    assert_near(peak(0), 0.01, 1e-5);
    assert_true(engine_counters(stage.engine).limited > 0);
}

static void a_flood_collapses_to_its_last_word(void **state)
{
    (void)state;
    process(FRAMES);
    int refused = 0;
    for (int i = 1; i <= 100000; i++) {
        set(1, KEY_POSITION, i / 50000.0, 3);
        refused += !engine_commit(stage.engine);
    }
    assert_true(refused > 0);
    process(128);
    assert_true(engine_commit(stage.engine));
    process(FRAMES);
    process(FRAMES);
    assert_near(engine_source(stage.engine, 1).position.x, 2, 1e-6);
}

static void scheduled_changes_keep_their_order_and_their_bound(void **state)
{
    (void)state;
    int count = 0;
    for (; engine_has_room(stage.engine, 1); count++) {
        const Change change = source_change(1, KEY_POSITION, count / 1e4, 3);
        assert_true(engine_schedule(stage.engine, &change, 1, 200 + count / 4));
    }
    assert_in_range(count, ENGINE_SCHEDULE_SIZE, 2 * ENGINE_SCHEDULE_SIZE);
    const Change extra = source_change(1, KEY_POSITION, 9, 9);
    assert_false(engine_schedule(stage.engine, &extra, 1, 0));
    for (int i = 0; i < 3; i++) {
        process(FRAMES);
    }
    assert_near(engine_source(stage.engine, 1).position.x, (count - 1) / 1e4, 1e-6);
    assert_true(engine_schedule(stage.engine, &extra, 1, 0));
}

static void a_scheduled_gain_starts_on_its_sample(void **state)
{
    (void)state;
    int onsets[2];
    for (int run = 0; run < 2; run++) {
        start_engine(1, 0);
        set(1, KEY_MUTE, 1, 0);
        engine_commit(stage.engine);
        for (int n = 0; n < FRAMES; n++) {
            stage.in[0][n] = 0.1F;
        }
        const Change change = source_change(1, KEY_MUTE, 0, 0);
        engine_schedule(stage.engine, &change, 1, 1000 + 99 * run);
        process(FRAMES);
        onsets[run] = 0;
        while (onsets[run] < FRAMES - 1 && fabsf(stage.out[0][onsets[run]]) < 1e-7F) {
            onsets[run]++;
        }
    }
    assert_int_equal(onsets[1] - onsets[0], 99);
    const double travel = 1.5 / 343 * 48000;
    assert_near(onsets[0], 1000 + engine_info(stage.engine)->latency + travel, 2);
}

static void the_test_noise_is_quiet_and_stops_by_itself(void **state)
{
    (void)state;
    memset(stage.in, 0, sizeof stage.in);
    engine_send(stage.engine, &(Change){.kind = CHANGE_SPEAKER_TEST, .index = 7, .value.x = 0.4});
    engine_commit(stage.engine);
    process(FRAMES);
    process(FRAMES);
    double power = 0;
    for (int n = 0; n < FRAMES; n++) {
        power += stage.out[6][n] * stage.out[6][n] / FRAMES;
    }
    assert_near(10 * log10(power), -40, 2);
    assert_true(peak(5) == 0 && peak(7) == 0);
    process(FRAMES);
    process(FRAMES);
    assert_true(peak(6) == 0);
}

/* The fourth difference takes a 1 kHz tone down by 71 dB, and a click up. */
static void a_new_decay_time_does_not_click(void **state)
{
    (void)state;
    Acoustics acoustics = acoustics_default();
    acoustics.room.present = true;
    acoustics.room.size = (Vec){8, 9, 4};
    double roughest[2] = {0};
    for (int block = 0; block < 8; block++) {
        for (int band = 0; band < ROOM_BANDS; band++) {
            acoustics.room.t60[band] = block < 6 ? 0.2 : 3;
        }
        engine_send_acoustics(stage.engine, &acoustics);
        engine_commit(stage.engine);
        process(FRAMES);
        const float level = peak(10);
        for (int n = 4; block > 3 && n < FRAMES; n++) {
            const float *x = stage.out[10] + n;
            const double difference = x[0] - 4 * x[-1] + 6 * x[-2] - 4 * x[-3] + x[-4];
            roughest[block >= 6] = fmax(roughest[block >= 6], fabs(difference) / level);
        }
    }
    assert_true(roughest[0] > 0 && roughest[1] < 3 * roughest[0]);
}

static atomic_bool finished;

static void *audio_thread(void *argument)
{
    while (!finished) {
        process(64);
    }
    return argument;
}

/* Most of its worth is under the thread sanitizer. */
static void control_audio_and_workers_run_together(void **state)
{
    (void)state;
    start_engine(3, 0);
    Path *path = path_new(1);
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, audio_thread, NULL), 0);
    for (int i = 0; engine_frames(stage.engine) < 48000; i++) {
        path->points[0].position = (Vec){i % 7, 3, 0};
        assert_true(engine_send_path(stage.engine, 2, path, 0, false));
        set(1 + i % 2, KEY_POSITION, sin(i), 3 * cos(i));
        set(1, KEY_WIDTH, i % 2, 0);
        engine_commit(stage.engine);
        assert_true(engine_source(stage.engine, 1).level <= 0.1F);
        assert_true(engine_channel_level(stage.engine, 1) <= 1);
    }
    finished = true;
    pthread_join(thread, NULL);
    shared_drop(path);
    assert_true(engine_counters(stage.engine).pairs > 48000);
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
    const struct CMUnitTest tests[] = {
        TEST(bad_samples_neither_pass_nor_stick),
        TEST(no_channel_passes_the_ceiling),
        TEST(a_flood_collapses_to_its_last_word),
        TEST(scheduled_changes_keep_their_order_and_their_bound),
        TEST(a_scheduled_gain_starts_on_its_sample),
        TEST(the_test_noise_is_quiet_and_stops_by_itself),
        TEST(a_new_decay_time_does_not_click),
        TEST(control_audio_and_workers_run_together),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
