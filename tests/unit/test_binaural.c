#include "unit.h"

#include "binaural/binaural.h"

#include <stdlib.h>
#include <string.h>

enum { SPEAKERS = 8, SUBWOOFER = 9, CHANNELS = 10, FRAMES = 12000 };

static Layout *layout;
static Hrtf *hrtf;
static float feeds[CHANNELS][FRAMES];

typedef struct {
    float ears[EARS][FRAMES];
    size_t tail;
} Heard;

/* Feed 0 is 2 m in front and feed 2 to the left. The subwoofer is 4 m in front. */
static int set_up(void **state)
{
    (void)state;
    layout = layout_new();
    for (int i = 0; i < SPEAKERS; i++) {
        *layout_add_speaker(layout) =
            (Speaker){.position = vec_scale(vec_from_azimuth(45 * i), 2), .channel = i + 1};
    }
    *layout_add_subwoofer(layout) = (Speaker){.position = {0, 4, 0}, .channel = SUBWOOFER + 1};
    hrtf = hrtf_read(NULL, NULL);
    return !layout_prepare(layout, NULL) || !hrtf;
}

static int tear_down(void **state)
{
    (void)state;
    hrtf_free(hrtf);
    layout_free(layout);
    return 0;
}

static void listen_to(BinauralOptions options, size_t block, Heard *heard)
{
    options.rate = options.rate > 0 ? options.rate : 48000;
    options.first_channel = 1;
    options.channels = CHANNELS;
    Binaural *binaural = binaural_new(layout, hrtf, &options, NULL);
    assert_non_null(binaural);
    for (size_t done = 0; done < FRAMES; done += block) {
        const float *in[CHANNELS];
        for (int i = 0; i < CHANNELS; i++) {
            in[i] = feeds[i] + done;
        }
        float *const out[EARS] = {heard->ears[0] + done, heard->ears[1] + done};
        binaural_run(binaural, in, out, FRAMES - done < block ? FRAMES - done : block);
    }
    heard->tail = binaural_tail(binaural);
    binaural_free(binaural);
}

static void hear_impulse(int feed, BinauralOptions options, Heard *heard)
{
    memset(feeds, 0, sizeof feeds);
    feeds[feed][0] = 0.1F;
    listen_to(options, 256, heard);
}

static void fill_with_noise(float amplitude)
{
    uint32_t seed = 1;
    for (int i = 0; i < CHANNELS; i++) {
        for (int n = 0; n < FRAMES; n++) {
            seed = seed * 1664525U + 1013904223U;
            feeds[i][n] = n / 700 % 3 == i % 3 ? 0 : amplitude * (float)(int32_t)seed * 0x1p-31F;
        }
    }
}

typedef struct {
    double level, phase;
} Phasor;

static Phasor at(const float *signal, double hz, double rate)
{
    double real = 0;
    double imaginary = 0;
    for (int n = 0; n < FRAMES; n++) {
        real += signal[n] * cos(2 * M_PI * hz * n / rate);
        imaginary -= signal[n] * sin(2 * M_PI * hz * n / rate);
    }
    return (Phasor){hypot(real, imaginary), atan2(imaginary, real)};
}

static void blocks_change_no_sample(void **state)
{
    (void)state;
    static Heard whole;
    static Heard split;
    fill_with_noise(0.3F);
    listen_to((BinauralOptions){.seat = {0.4, -0.9, 0}}, FRAMES, &whole);
    assert_true(at(whole.ears[0], 1000, 48000).level > 0.1);
    const size_t blocks[] = {1, 16, 127, 128, 1000};
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++) {
        listen_to((BinauralOptions){.seat = {0.4, -0.9, 0}}, blocks[i], &split);
        assert_memory_equal(whole.ears, split.ears, sizeof whole.ears);
    }
}

static void twice_as_far_is_half_as_loud_and_later(void **state)
{
    (void)state;
    static Heard near;
    static Heard far;
    const double rates[] = {44100, 48000, 192000};
    for (size_t i = 0; i < sizeof rates / sizeof *rates; i++) {
        hear_impulse(0, (BinauralOptions){.rate = rates[i]}, &near);
        hear_impulse(SUBWOOFER, (BinauralOptions){.rate = rates[i]}, &far);
        for (int hz = 50; hz < 16000; hz *= 3) {
            const Phasor a = at(near.ears[0], hz, rates[i]);
            const Phasor b = at(far.ears[0], hz, rates[i]);
            assert_near(b.level / a.level, 0.5, 0.005);
            assert_near(remainder(a.phase - b.phase - 2 * M_PI * hz * 2 / 343, 2 * M_PI), 0, 0.01);
        }
        /* A head is small against long waves, so an ear has the free field's pressure. */
        assert_near(20 * log10(at(near.ears[0], 200, rates[i]).level / 0.05), 0, 1.5);
    }
}

static void turning_left_brings_the_left_to_the_front(void **state)
{
    (void)state;
    static Heard front;
    static Heard left;
    hear_impulse(2, (BinauralOptions){0}, &left);
    assert_true(at(left.ears[0], 4000, 48000).level > 2 * at(left.ears[1], 4000, 48000).level);
    hear_impulse(2, (BinauralOptions){.azimuth = 90}, &left);
    hear_impulse(0, (BinauralOptions){0}, &front);
    for (int n = 0; n < FRAMES; n++) {
        assert_near(left.ears[1][n], front.ears[1][n], 1e-6);
    }
}

static void sound_lies_between_the_latency_and_the_tail(void **state)
{
    (void)state;
    static Heard heard;
    hear_impulse(SUBWOOFER, (BinauralOptions){0}, &heard);
    int peak = 0;
    for (int n = 0; n < FRAMES; n++) {
        peak = fabsf(heard.ears[0][n]) > fabsf(heard.ears[0][peak]) ? n : peak;
        assert_true((size_t)n < heard.tail || fabsf(heard.ears[0][n]) < 1e-9F);
    }
    /* The measured responses start about a millisecond in. */
    assert_near(peak - binaural_latency() - 4 * 48000 / 343.0, 48, 24);
    assert_true(heard.tail < FRAMES / 2);
}

static void no_sample_passes_the_ceiling(void **state)
{
    (void)state;
    static Heard heard;
    fill_with_noise(1);
    listen_to((BinauralOptions){.seat = {0, 2, 0}, .ceiling_db = -20}, 256, &heard);
    double peak = 0;
    for (int n = 0; n < FRAMES; n++) {
        assert_true(isfinite(heard.ears[0][n]));
        peak = fmax(peak, fmaxf(fabsf(heard.ears[0][n]), fabsf(heard.ears[1][n])));
    }
    assert_near(peak, 0.1, 1e-6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blocks_change_no_sample),
        cmocka_unit_test(twice_as_far_is_half_as_loud_and_later),
        cmocka_unit_test(turning_left_brings_the_left_to_the_front),
        cmocka_unit_test(sound_lies_between_the_latency_and_the_tail),
        cmocka_unit_test(no_sample_passes_the_ceiling),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
