/* The public functions' refusals and changes, through the shared library. */
#include "../unit/unit.h"

#include <wfs/wfs.h>

#include <math.h>
#include <string.h>

enum { CHANNELS = 56, FRONT = 0, LEFT = 14, BACK = 28, FRAMES = 24000 };

#define RING SOURCE_DIR "/configs/layouts/ring56.json"

static void assert_refused(bool accepted, const char *reason)
{
    assert_false(accepted);
    assert_non_null(strstr(wfs_error(), reason));
}

static void bad_calls_are_refused_with_a_reason(void **state)
{
    (void)state;
    assert_refused(wfs_new("/nonexistent.json", 48000, 1), "/nonexistent.json");
    assert_refused(wfs_new(RING, 8000, 1), "44100");
    assert_refused(wfs_new(RING, 48000, 257), "256");
    WfsRenderer *renderer = wfs_new(RING, 48000, 1);
    assert_non_null(renderer);
    const double values[] = {1, NAN};
    assert_refused(wfs_set(renderer, 2, "mute", values, 1), "no source 2");
    assert_refused(wfs_set(renderer, 1, "gain", values, 1), "\"gain_db\"");
    assert_refused(wfs_set(renderer, 1, "position", values, 1), "two or three");
    assert_refused(wfs_set(renderer, 1, "position", values, 2), "out of range");
    assert_refused(wfs_set_word(renderer, 1, "type", "line"), "\"plane\"");
    assert_refused(wfs_move(renderer, 1, 0, 0, 0, -1), "seconds");
    assert_refused(wfs_load_scene(renderer, SOURCE_DIR "/scenes/demo.json"), "no source 3");
    wfs_free(renderer);
}

/* Commits, plays a tone from source 1, and finds the channel that ends up loudest. */
static int loudest_channel(WfsRenderer *renderer)
{
    static float input[FRAMES];
    static float feeds[CHANNELS][FRAMES];
    float *outputs[CHANNELS];
    for (int i = 0; i < FRAMES; i++) {
        input[i] = 0.05F * sinf(0.1F * (float)i);
        outputs[i % CHANNELS] = feeds[i % CHANNELS];
    }
    assert_true(wfs_commit(renderer));
    wfs_process(renderer, (const float *[]){input, NULL, NULL}, outputs, FRAMES);
    int loudest = -1;
    float peak = 0;
    for (int channel = 0; channel < CHANNELS; channel++) {
        for (int i = FRAMES - 1000; i < FRAMES; i++) {
            loudest = feeds[channel][i] > peak ? channel : loudest;
            peak = fmaxf(peak, feeds[channel][i]);
        }
    }
    return loudest;
}

static void scenes_moves_and_words_turn_the_sound(void **state)
{
    (void)state;
    WfsRenderer *renderer = wfs_new(RING, 48000, 3);
    assert_non_null(renderer);
    assert_int_equal(wfs_channels(renderer), CHANNELS);
    assert_in_range(wfs_latency(renderer), 1, 2400);
    assert_true(wfs_load_scene(renderer, SOURCE_DIR "/scenes/demo.json"));
    assert_int_equal(loudest_channel(renderer), FRONT);
    assert_true(wfs_move(renderer, 1, -4, 0, 0, 0.2));
    assert_int_equal(loudest_channel(renderer), LEFT);
    assert_true(wfs_set_word(renderer, 1, "type", "plane"));
    assert_true(wfs_set(renderer, 1, "direction", (const double[]){0, 1}, 2));
    assert_int_equal(loudest_channel(renderer), BACK);
    assert_true(wfs_set(renderer, 1, "gain_db", (const double[]){-INFINITY}, 1));
    assert_int_equal(loudest_channel(renderer), -1);
    assert_true(wfs_tail(renderer) >= (size_t)wfs_latency(renderer));
    wfs_free(renderer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_calls_are_refused_with_a_reason),
        cmocka_unit_test(scenes_moves_and_words_turn_the_sound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
