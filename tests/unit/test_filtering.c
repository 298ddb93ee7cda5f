/* A source's filters in the engine. */
#include "unit.h"

#include "base/shared.h"
#include "base/vectorise.h"
#include "engine/engine.h"

enum { SPEAKERS = 40, RATE = 48000, FRAMES = 48000, TAPS = 3000, FADE = 1920, TICK_FRAMES = 128 };

static const double FINE_DELAY = 2.3; /* frames, of the last loudspeaker */

static Layout *layout;
static float in[FRAMES], out[SPEAKERS][FRAMES], first[SPEAKERS][FRAMES];

static double tone(double frame)
{
    return 0.1 * sin(2 * M_PI * frame / 48);
}

static int set_up(void **state)
{
    (void)state;
    layout = layout_new();
    for (int i = 0; i < SPEAKERS; i++) {
        *layout_add_speaker(layout) = (Speaker){
            .position = vec_scale(vec_from_azimuth(360.0 * i / SPEAKERS), 1.5), .channel = i + 1};
    }
    layout->speakers[SPEAKERS - 1].delay_ms = FINE_DELAY * 1000 / RATE;
    for (int n = 0; n < FRAMES; n++) {
        in[n] = (float)tone(n);
    }
    return layout_prepare(layout, NULL) ? 0 : 1;
}

static int tear_down(void **state)
{
    (void)state;
    layout_free(layout);
    return 0;
}

static Engine *new_engine(int threads, int first_channel)
{
    const EngineOptions options = {.rate = RATE,
                                   .sources = 1,
                                   .threads = threads,
                                   .first_channel = first_channel,
                                   .last_channel = SPEAKERS};
    Engine *engine = engine_new(layout, &options, NULL);
    engine_send(engine, &(Change){CHANGE_SOURCE, 1, KEY_POSITION, .value = {0, 3, 0}});
    assert_true(engine_commit(engine));
    return engine;
}

/* Every channel has one tap. */
static Filters *one_tap(int tap, float gain)
{
    FirSet *set = fir_set_new(SPEAKERS, TAPS, RATE);
    for (int channel = 1; channel <= SPEAKERS; channel++) {
        fir_set_channel(set, channel)[tap] = gain;
    }
    Filters *filters = filters_new(set, RATE, NULL);
    free(set);
    return filters;
}

static void schedule(Engine *engine, const Filters *filters, int frame)
{
    assert_true(!filters || engine_admit_filters(engine, 1, filters));
    assert_true(engine_schedule(engine, &(Change){CHANGE_FILTERS, 1, .data = filters}, 1, frame));
}

static void run(Engine *engine, int from, int to, int block)
{
    const EngineInfo *info = engine_info(engine);
    for (int n = from; n < to; n += block) {
        float *outputs[SPEAKERS];
        for (int i = 0; i < info->channels; i++) {
            outputs[i] = out[info->first_channel - 1 + i] + n;
        }
        engine_process(engine, &(const float *){in + n}, outputs, to - n < block ? to - n : block);
    }
}

static void they_have_the_latency_of_no_pre_delay_and_keep_a_fine_delay(void **state)
{
    (void)state;
    Engine *engine = new_engine(1, 1);
    Filters *filters = one_tap(0, 0.5F);
    schedule(engine, filters, 0);
    run(engine, 0, 2000, 100);
    for (int n = 100; n < 2000; n++) {
        assert_true(out[0][n] == 0.5F * in[n - FILTERS_LATENCY]);
        assert_near(out[SPEAKERS - 1][n], 0.5 * tone(n - FILTERS_LATENCY - FINE_DELAY), 2e-5);
    }
    assert_int_equal(engine_counters(engine).pairs, 0);
    engine_free(engine);
    shared_drop(filters);
}

/* Six sets follow each other faster than they ring out, and then the beams come back. */
static void play_changes(int threads, int first_channel, int block)
{
    enum { CHANGES = 6 };
    Engine *engine = new_engine(threads, first_channel);
    Filters *filters[CHANGES];
    for (int i = 0; i < CHANGES; i++) {
        filters[i] = one_tap(TAPS - 1 - 37 * i, i % 2 ? 0.5F : -1);
        schedule(engine, filters[i], 4001 + i * (i < 2 ? 700 : 2100));
    }
    schedule(engine, NULL, 30000);
    run(engine, 0, FRAMES, block);
    engine_free(engine);
    for (int i = 0; i < CHANGES; i++) {
        shared_drop(filters[i]);
    }
}

static void changes_crossfade_and_end_on_the_last(void **state)
{
    (void)state;
    play_changes(1, 1, 256);
    /* What is left when the tone itself is cancelled: a step would leave its own size. */
    for (int n = 3000; n < FRAMES; n++) {
        assert_near(out[0][n] - 2 * cos(2 * M_PI / 48) * out[0][n - 1] + out[0][n - 2], 0, 1e-4);
    }
    for (int n = 26000; n < 30000; n++) {
        assert_near(out[0][n], 0.5 * tone(n - FILTERS_LATENCY - (TAPS - 1 - 37 * 5)), 1e-6);
    }
    memcpy(first, out, sizeof out);
    Engine *plain = new_engine(1, 1);
    run(plain, 0, FRAMES, 256);
    engine_free(plain);
    for (int n = FRAMES - 1000; n < FRAMES; n++) {
        assert_near(first[0][n], out[0][n], 1e-5);
    }
}

static void no_bit_depends_on_period_threads_or_share(void **state)
{
    (void)state;
    play_changes(1, 1, 1024);
    memcpy(first, out, sizeof out);
    play_changes(2, 1, 7);
    assert_memory_equal(first, out, sizeof out);
    memset(out[SPEAKERS / 2], 0, sizeof out / 2);
    play_changes(1, SPEAKERS / 2 + 1, 48);
    assert_memory_equal(first, out, sizeof out);
}

static void an_engine_keeps_filters_only_while_they_sound(void **state)
{
    (void)state;
    Engine *engine = new_engine(1, 1);
    Filters *filters = one_tap(TAPS - 1, 1);
    schedule(engine, filters, 0);
    schedule(engine, NULL, 1000);
    run(engine, 0, 1000 + TICK_FRAMES, 64);
    shared_drop(filters); /* the sanitizers see it if they are freed too soon */
    engine_tidy(engine);
    assert_true(engine_tail(engine) >= TAPS);
    run(engine, 1000 + TICK_FRAMES, 1000 + FADE + TAPS, 64);
    assert_true(lanes_peak(out[SPEAKERS / 2] + TAPS + 100, 64) > 0.09F);
    run(engine, 1000 + FADE + TAPS, 12000, 64);
    assert_true(lanes_peak(out[SPEAKERS / 2] + 11000, 64) == 0);
    engine_tidy(engine);
    engine_free(engine);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(they_have_the_latency_of_no_pre_delay_and_keep_a_fine_delay),
        cmocka_unit_test(changes_crossfade_and_end_on_the_last),
        cmocka_unit_test(no_bit_depends_on_period_threads_or_share),
        cmocka_unit_test(an_engine_keeps_filters_only_while_they_sound),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
