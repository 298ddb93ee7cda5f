/* The convolver against the sum that defines convolution. */
#include "unit.h"

#include "base/vectorise.h"
#include "dsp/convolver.h"

enum { FRAMES = 80000 / 48 * 48, LONGEST = 30000, RATE = 48000, CHECK_EVERY = 61 };

static float in[2][FRAMES], taps[2][LONGEST], out[FRAMES], again[FRAMES];

static float noise(uint32_t *seed)
{
    *seed = *seed * 1664525U + 1013904223U;
    return (float)(int32_t)*seed * 0x1p-31F;
}

/* Signals and responses have silent stretches, which the convolver skips. */
static int make_signals(void **state)
{
    (void)state;
    uint32_t seed = 1;
    for (int i = 0; i < 2; i++) {
        for (int n = 0; n < FRAMES; n++) {
            in[i][n] = n / 9001 % 4 == i ? noise(&seed) : 0;
        }
        for (int n = 0; n < LONGEST; n++) {
            taps[i][n] = n / 700 % 3 == 1 || n < 37 * i ? 0 : noise(&seed) / 100;
        }
    }
    return 0;
}

static double direct_sum(int signal, int length, int frame)
{
    double sum = 0;
    for (int m = 0; m <= frame && m < length; m++) {
        sum += (double)taps[signal][m] * in[signal][frame - m];
    }
    return sum;
}

static void run_in_steps(Convolver *convolver, float *result, int step)
{
    convolver_reset(convolver, -5 * LANES);
    for (int n = 0; n < FRAMES; n += step) {
        convolver_run(convolver, in[0] + n, result + n, step);
    }
}

static void any_length_gives_the_direct_sum_in_any_steps(void **state)
{
    (void)state;
    static const int lengths[] = {1, 128, 129, 2048, 2149, 16384, 16385, LONGEST};
    for (size_t k = 0; k < sizeof lengths / sizeof *lengths; k++) {
        Response *response = response_new(taps[0], lengths[k], RATE, RATE);
        Convolver *convolver = convolver_new(response);
        run_in_steps(convolver, out, 48);
        run_in_steps(convolver, again, FRAMES);
        assert_memory_equal(out, again, sizeof out);
        for (int n = 0; n < FRAMES; n += CHECK_EVERY) {
            assert_near(out[n], direct_sum(0, lengths[k], n), 2e-6);
        }
        convolver_free(convolver);
        response_free(response);
    }
}

/* The second term joins as its signal starts, and leaves once its first burst has rung out. */
static void terms_join_and_leave_a_sum_at_any_turn(void **state)
{
    (void)state;
    enum { SHORT = 3000, JOINS = 8992, BURST_ENDS = 18002, NEXT_BURST = 45005 };
    const int leaves = BURST_ENDS + (int)convolver_ring_out(SHORT);
    Response *responses[] = {response_new(taps[0], LONGEST, RATE, RATE),
                             response_new(taps[1], SHORT, RATE, RATE)};
    ConvolverScratch *scratch = convolver_scratch_new(LONGEST);
    for (int turn = 0; turn < 70; turn += 21) {
        ConvolverInput *inputs[] = {convolver_input_new(LONGEST), convolver_input_new(SHORT)};
        const ConvolverTerm terms[] = {{inputs[0], responses[0]}, {inputs[1], responses[1]}};
        ConvolverSum *sum = convolver_sum_new(LONGEST, turn);
        memset(out, 0, sizeof out);
        for (int n = 0; n < NEXT_BURST; n += LANES) {
            const int count = n >= JOINS && n < leaves ? 2 : 1;
            for (int i = 0; i < count; i++) {
                convolver_input_take(inputs[i], scratch, in[i] + n, n, LANES);
            }
            convolver_sum_add(sum, scratch, terms, count, out + n, n, LANES);
        }
        for (int n = 0; n < NEXT_BURST; n += CHECK_EVERY) {
            assert_near(out[n], direct_sum(0, LONGEST, n) + direct_sum(1, SHORT, n), 2e-6);
        }
        free(sum);
        free(inputs[0]);
        free(inputs[1]);
    }
    free(scratch);
    response_free(responses[0]);
    response_free(responses[1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_length_gives_the_direct_sum_in_any_steps),
        cmocka_unit_test(terms_join_and_leave_a_sum_at_any_turn),
    };
    return cmocka_run_group_tests(tests, make_signals, NULL);
}
