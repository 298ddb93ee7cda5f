#include "formats/sound_input.h"
#include "scratch.h"
#include "unit.h"

#include <complex.h>
#include <math.h>
#include <sndfile.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { RATE = 48000, LONG = 10 * RATE };

static float samples[LONG], other[LONG];

static double tone(double seconds)
{
    return 0.5 * sin(2 * M_PI * 1000 * seconds);
}

/* One second: the tone in channel 1, and silence in channel 2. */
static void write_tone(const char *name, int rate, int format)
{
    SF_INFO info = {.samplerate = rate, .channels = 2, .format = format};
    SNDFILE *file = sf_open(name, SFM_WRITE, &info);
    assert_non_null(file);
    for (int i = 0; i < rate; i++) {
        sf_writef_double(file, (const double[]){tone((double)i / rate), 0}, 1);
    }
    sf_close(file);
}

static SoundInput *open_tone(int file_rate, int channel)
{
    write_tone("tone.wav", file_rate, SF_FORMAT_WAV | SF_FORMAT_FLOAT);
    SoundInput *input = sound_input_open("tone.wav", channel, RATE, NULL);
    assert_non_null(input);
    return input;
}

static void assert_tone(const float *from, size_t count, uint64_t frame, double gain)
{
    for (size_t i = 0; i < count; i++) {
        assert_true(fabs(from[i] - gain * tone((double)(frame + i) / RATE)) < 1e-4);
    }
}

static const int file_rates[] = {RATE, 44100, 96000, 8000};

static void resampling_keeps_time_and_length(void **state)
{
    (void)state;
    for (size_t i = 0; i < 4; i++) {
        SoundInput *input = open_tone(file_rates[i], 1);
        assert_int_equal(sound_input_length(input), RATE);
        assert_int_equal(sound_input_read(input, samples, RATE + 100), RATE);
        assert_tone(samples + 500, RATE - 1000, 500, 1);
        assert_tone(samples + RATE, 100, 0, 0);
        assert_null(sound_input_problem(input));
        sound_input_close(input);
    }
}

static void loops_have_no_seam_and_seeks_land_on_their_frame(void **state)
{
    (void)state;
    for (size_t i = 0; i < 4; i++) {
        SoundInput *input = open_tone(file_rates[i], 1);
        sound_input_set_loop(input, true);
        const uint64_t frame = 100000ULL * RATE - 1234;
        sound_input_seek(input, frame);
        assert_int_equal(sound_input_read(input, samples, 5000), 5000);
        assert_tone(samples, 5000, frame, 1);

        sound_input_set_loop(input, false);
        assert_int_equal(sound_input_read(input, samples, LONG), RATE + 1234 - 5000);
        assert_tone(samples, 5000, frame + 5000, 1);

        sound_input_set_loop(input, true);
        sound_input_read(input, samples, 5000);
        assert_tone(samples + 500, 4500, 500, 1);
        sound_input_close(input);
    }
}

static void channels_are_chosen_or_averaged(void **state)
{
    (void)state;
    const double gains[] = {0.5, 1, 0};
    for (int channel = 0; channel < 3; channel++) {
        SoundInput *input = open_tone(RATE, channel);
        sound_input_read(input, samples, 100);
        assert_tone(samples, 100, 0, gains[channel]);
        sound_input_close(input);
    }
    Error error;
    assert_null(sound_input_open("tone.wav", 3, RATE, &error));
    assert_non_null(strstr(error.text, "no channel 3"));
}

enum { MANY = 6 };

/* One second, in which channel n is the tone times n times `gain`. */
static void write_many_channels(double gain)
{
    SF_INFO info = {
        .samplerate = RATE, .channels = MANY, .format = SF_FORMAT_FLAC | SF_FORMAT_PCM_24};
    unlink("many.flac");
    SNDFILE *file = sf_open("many.flac", SFM_WRITE, &info);
    assert_non_null(file);
    for (int i = 0; i < RATE; i++) {
        double frame[MANY];
        for (int channel = 0; channel < MANY; channel++) {
            frame[channel] = (channel + 1) * gain * tone((double)i / RATE);
        }
        sf_writef_double(file, frame, 1);
    }
    sf_close(file);
}

static void readers_that_share_a_file_keep_their_own_channels_and_places(void **state)
{
    (void)state;
    enum { STEP = 1500, APART = 7001 };
    SoundInput *inputs[MANY];
    write_many_channels(0.1);
    for (int i = 0; i < MANY; i++) {
        inputs[i] = sound_input_open("many.flac", i + 1, RATE, NULL);
        sound_input_set_loop(inputs[i], true);
        sound_input_seek(inputs[i], (uint64_t)i * APART);
    }
    write_many_channels(0.2);
    SoundInput *newer = sound_input_open("many.flac", 1, RATE, NULL);
    assert_int_equal(sound_input_read(newer, samples, LONG), RATE);
    assert_tone(samples, RATE, 0, 0.2);
    sound_input_close(newer);

    for (int first = 0; first < MANY; first++) {
        for (int step = 10 * first; step < 10 * (first + 1); step++) {
            for (int i = first; i < MANY; i++) {
                assert_int_equal(sound_input_read(inputs[i], samples, STEP), STEP);
                assert_tone(samples, STEP, i * APART + step * STEP, 0.1 * (i + 1));
            }
        }
        assert_null(sound_input_problem(inputs[first]));
        sound_input_close(inputs[first]);
    }
}

static void a_truncated_file_plays_what_it_has_and_says_so(void **state)
{
    (void)state;
    const int formats[] = {SF_FORMAT_WAV, SF_FORMAT_AIFF, SF_FORMAT_FLAC};
    for (size_t i = 0; i < 3; i++) {
        write_tone("cut", RATE, formats[i] | SF_FORMAT_PCM_24);
        struct stat status;
        assert_int_equal(stat("cut", &status), 0);
        assert_int_equal(truncate("cut", status.st_size / 2), 0);
        SoundInput *input = sound_input_open("cut", 1, RATE, NULL);
        assert_non_null(input);
        const size_t count = sound_input_read(input, samples, RATE);
        assert_in_range(count, RATE / 3, 2 * RATE / 3);
        assert_tone(samples, count, 0, 1);
        assert_non_null(sound_input_problem(input));
        sound_input_set_loop(input, true);
        assert_int_equal(sound_input_read(input, samples, RATE), RATE);
        assert_tone(samples + count, 100, 0, 1);
        sound_input_close(input);
    }
}

static void read_builtin(const char *name, uint64_t start, size_t block, float *to, size_t frames)
{
    SoundInput *input = sound_input_open(name, 0, RATE, NULL);
    assert_non_null(input);
    assert_true(sound_input_length(input) == SOUND_ENDLESS);
    sound_input_seek(input, start);
    for (size_t done = 0; done < frames; done += block) {
        assert_int_equal(sound_input_read(input, to + done, block), block);
    }
    sound_input_close(input);
}

static void builtins_are_modest_and_repeat(void **state)
{
    (void)state;
    const char *names[] = {"builtin:pink",  "builtin:bursts", "builtin:sine",
                           "builtin:bells", "builtin:clicks", "builtin:pluck",
                           "builtin:drone", "builtin:drums",  "builtin:rain:7"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        read_builtin(names[i], 0, LONG, samples, LONG);
        float peak = 0;
        for (size_t k = 0; k < LONG; k++) {
            assert_true(fabsf(samples[k]) < 0.5);
            peak = fmaxf(peak, fabsf(samples[k]));
        }
        assert_true(peak > 0.05);
        read_builtin(names[i], 100001, 100, other, RATE);
        for (size_t k = 0; k < RATE; k++) {
            assert_true(fabsf(other[k] - samples[100001 + k]) < 1e-6);
        }
    }
}

static void a_sine_keeps_its_phase_for_years(void **state)
{
    (void)state;
    read_builtin("builtin:sine:1000", 100000000ULL * RATE + 7, 1000, samples, 1000);
    assert_tone(samples, 1000, 7, 0.2);
}

/* Hann-windowed power at one frequency, summed over all of `samples`. */
static double power_at(double hz)
{
    enum { WINDOW = 2400 };
    double complex kernel[WINDOW];
    for (int i = 0; i < WINDOW; i++) {
        kernel[i] = pow(sin(M_PI * i / WINDOW), 2) * cexp(2 * M_PI * I * hz * i / RATE);
    }
    double power = 0;
    for (int start = 0; start + WINDOW <= LONG; start += WINDOW / 2) {
        double complex sum = 0;
        for (int i = 0; i < WINDOW; i++) {
            sum += samples[start + i] * kernel[i];
        }
        power += pow(cabs(sum), 2);
    }
    return power;
}

static void pink_noise_falls_3_db_an_octave(void **state)
{
    (void)state;
    read_builtin("builtin:pink", 0, LONG, samples, LONG);
    const double middle = 1000 * power_at(1000);
    for (int hz = 125; hz <= 16000; hz *= 2) {
        assert_true(fabs(10 * log10(hz * power_at(hz) / middle)) < 1.2);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(resampling_keeps_time_and_length),
        cmocka_unit_test(loops_have_no_seam_and_seeks_land_on_their_frame),
        cmocka_unit_test(channels_are_chosen_or_averaged),
        cmocka_unit_test(readers_that_share_a_file_keep_their_own_channels_and_places),
        cmocka_unit_test(a_truncated_file_plays_what_it_has_and_says_so),
        cmocka_unit_test(builtins_are_modest_and_repeat),
        cmocka_unit_test(a_sine_keeps_its_phase_for_years),
        cmocka_unit_test(pink_noise_falls_3_db_an_octave),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_remove);
}
