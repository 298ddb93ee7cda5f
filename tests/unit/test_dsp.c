/* The signal blocks against their mathematics. */
#include "unit.h"

#include "dsp/farrow.h"
#include "dsp/limiter.h"
#include "dsp/shaper.h"

#include <complex.h>
#include <math.h>

enum { FRAMES = 16384 };
static const double RATE = 48000;

static float in[FRAMES];
static float out[FRAMES];

static void sine(double hz, double amplitude)
{
    for (int n = 0; n < FRAMES; n++) {
        in[n] = (float)(amplitude * sin(2 * M_PI * hz * n / RATE));
    }
}

static void the_planes_give_a_sine_between_its_samples(void **state)
{
    (void)state;
    static const struct {
        bool coarse;
        double hz, worst_db;
    } cases[] = {{false, 100, -100},  {false, 1000, -100}, {false, 4000, -84}, {false, 12000, -47},
                 {false, 18000, -33}, {true, 100, -85},    {true, 1000, -70},  {true, 4000, -55},
                 {true, 12000, -28},  {true, 16000, -20}};
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        float planes[PLANES * TICK] = {0};
        Farrow farrow;
        farrow_design(&farrow, cases[k].coarse);
        sine(cases[k].hz, 1);
        farrow_run(&farrow, in + TICK, TICK, planes, TICK);
        for (int i = 0; i < TICK; i++) {
            const double t = (double)i / TICK - 0.5;
            const float *p = planes + i;
            const double got = p[0] + t * (p[TICK] + t * (p[2 * TICK] + t * p[3 * TICK]));
            const double frame = TICK + i - FARROW_DELAY + t;
            const double wanted = sin(2 * M_PI * cases[k].hz * frame / RATE);
            assert_near(got, wanted, pow(10, cases[k].worst_db / 20));
        }
    }
}

static double complex response_at(double hz, double rate)
{
    double complex sum = 0;
    for (int n = 0; n < FRAMES; n++) {
        sum += out[n] * cexp(-2 * I * M_PI * hz * n / rate);
    }
    return sum;
}

static void run_shaper(const float band_db[SHAPER_BANDS], double rate)
{
    static ShaperBank bank;
    shaper_bank_design(&bank, rate);
    ShaperResponse response;
    shaper_fit(&bank, band_db, &response);
    Shaper shaper;
    shaper_reset(&shaper, &response);
    memset(in, 0, sizeof in);
    in[0] = 1;
    shaper_run(&shaper, &bank, 0, FRAMES, in, out, FRAMES);
}

/* The square root of j omega: 3 dB an octave, and 45 degrees away from the ends of the slope. */
static void the_shaper_makes_a_half_derivative(void **state)
{
    (void)state;
    float band_db[SHAPER_BANDS];
    for (int band = 0; band < SHAPER_BANDS; band++) {
        band_db[band] = 3.0103F * (float)(band - 7);
    }
    for (int rate = 48000; rate <= 192000; rate *= 2) {
        run_shaper(band_db, rate);
        for (int step = 0; step < 14; step++) {
            const double hz = 90 * exp2(step / 2.0);
            assert_near(20 * log10(cabs(response_at(hz, rate))), 10 * log10(hz / 4000), 0.3);
        }
        assert_near(carg(response_at(700, rate)) * 180 / M_PI, 45, 3.5);
    }
}

static void a_flat_shaper_is_a_gain(void **state)
{
    (void)state;
    float band_db[SHAPER_BANDS];
    for (int band = 0; band < SHAPER_BANDS; band++) {
        band_db[band] = -20;
    }
    run_shaper(band_db, RATE);
    for (int n = 0; n < FRAMES; n++) {
        assert_near(out[n], n == 0 ? 0.1 : 0, 1e-4);
    }
}

static unsigned run_limiter(float ceiling)
{
    const LimiterSettings settings = limiter_settings(ceiling, RATE);
    Limiter limiter;
    limiter_reset(&limiter);
    unsigned limited = 0;
    for (int n = 0; n < FRAMES; n += TICK) {
        limiter_run(&limiter, &settings, in + n, out + n, TICK, &limited);
    }
    return limited;
}

static void below_its_ceiling_the_limiter_is_a_delay(void **state)
{
    (void)state;
    sine(440, 0.5);
    assert_int_equal(run_limiter(0.5F), 0);
    assert_memory_equal(out + LIMITER_DELAY, in, sizeof(float) * (FRAMES - LIMITER_DELAY));
}

static void the_limiter_turns_bass_down_without_reshaping_it(void **state)
{
    (void)state;
    sine(40, 4);
    assert_true(run_limiter(0.5F) > FRAMES - 100);
    for (int n = 0; n < FRAMES; n++) {
        assert_true(fabsf(out[n]) <= 0.5F);
        if (n > 1200) {
            assert_near(out[n], in[n - LIMITER_DELAY] / 8, 1e-4);
        }
    }
}

static void the_limiter_stops_spikes_and_recovers(void **state)
{
    (void)state;
    sine(1000, 0.1);
    in[100] = 1.5F;
    in[200] = NAN;
    in[300] = -INFINITY;
    run_limiter(1);
    for (int n = 0; n < FRAMES; n++) {
        assert_true(fabsf(out[n]) <= 1);
    }
    assert_near(out[100 + LIMITER_DELAY], 1, 1e-6);
    assert_near(lanes_peak(out + FRAMES - TICK, TICK), 0.1, 0.005);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_planes_give_a_sine_between_its_samples),
        cmocka_unit_test(the_shaper_makes_a_half_derivative),
        cmocka_unit_test(a_flat_shaper_is_a_gain),
        cmocka_unit_test(below_its_ceiling_the_limiter_is_a_delay),
        cmocka_unit_test(the_limiter_turns_bass_down_without_reshaping_it),
        cmocka_unit_test(the_limiter_stops_spikes_and_recovers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
