/* The buffer before a follower's interface, between a simulated network and a simulated clock. */
#include "service/playout.h"
#include "unit.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

enum { RATE = 48000, PERIOD = 256, QUEUE = 2 * PERIOD, DELAY = QUEUE + 2 * PERIOD, SECONDS = 12 };
#define TONE_HZ 100.0
/* The most that the tone, at full scale, changes from one frame to the next. */
#define TONE_STEP (2 * M_PI * TONE_HZ / RATE)

typedef struct {
    double phase;    /* frames by which the interface's periods begin after JACK's */
    double jitter;   /* the most frames by which either side is late */
    double drift;    /* of the interface's clock, as a ratio */
    int lost_from;   /* cycles from here */
    int lost_until;  /* up to here never come */
    unsigned random; /* the generator's state */
} Conditions;

/* Channel 0 is a tone, and channel 1 is each frame's own time on the leader, in frames. */
static float heard[2][SECONDS * RATE];

static double lateness(Conditions *conditions)
{
    const double uniform = (double)rand_r(&conditions->random) / RAND_MAX;
    return conditions->jitter * uniform * uniform;
}

static void write_cycle(Playout *playout, int cycle, double time)
{
    float block[2][PERIOD];
    for (int i = 0; i < PERIOD; i++) {
        block[1][i] = (float)(cycle * PERIOD + i);
        block[0][i] = (float)sin(TONE_STEP * block[1][i]);
    }
    playout_write(playout, (const float *[]){block[0], block[1]}, PERIOD, time / RATE);
}

/* Returns the count of corrections. */
static unsigned run(Conditions conditions)
{
    Playout *playout = playout_new(2, RATE, QUEUE);
    int cycle = 0;
    double arrival = 0;
    for (int frame = 0; frame + PERIOD <= SECONDS * RATE; frame += PERIOD) {
        const double plays_at = conditions.phase + frame * (1 + conditions.drift);
        const double late = lateness(&conditions);
        /* Rendering takes most of a period. */
        while (arrival + 0.8 * PERIOD < plays_at - (QUEUE - PERIOD) + late) {
            if (cycle < conditions.lost_from || cycle >= conditions.lost_until) {
                write_cycle(playout, cycle, arrival);
            }
            cycle++;
            arrival = cycle * PERIOD + lateness(&conditions);
        }
        playout_read(playout, (float *[]){heard[0] + frame, heard[1] + frame}, PERIOD,
                     (plays_at + late) / RATE);
    }
    const unsigned corrections = playout_corrections(playout);
    playout_free(playout);
    return corrections;
}

static double delay_at(const Conditions *conditions, int frame)
{
    return conditions->phase + frame * (1 + conditions->drift) - heard[1][frame];
}

static void assert_no_step(void)
{
    for (int frame = 1; frame < (SECONDS - 1) * RATE; frame++) {
        assert_near(heard[0][frame], heard[0][frame - 1], 2 * TONE_STEP);
    }
}

static void the_delay_is_the_same_at_every_start(void **state)
{
    (void)state;
    for (unsigned seed = 0; seed < 8; seed++) {
        const Conditions conditions = {.phase = 37.3 * seed, .jitter = 100, .random = seed};
        assert_int_equal(run(conditions), 0);
        assert_near(delay_at(&conditions, RATE), DELAY, 1);
        for (int frame = RATE; frame < (SECONDS - 1) * RATE; frame++) {
            assert_true(heard[1][frame] == heard[1][frame - 1] + 1);
        }
        assert_no_step();
    }
}

static void it_fades_out_when_the_cycles_stop_and_returns_in_time(void **state)
{
    (void)state;
    const Conditions conditions = {.jitter = 100, .lost_from = 401, .lost_until = 777};
    assert_int_equal(run(conditions), 0);
    assert_no_step();
    const int stop = conditions.lost_from * PERIOD + DELAY;
    const int back = conditions.lost_until * PERIOD + DELAY;
    assert_true(heard[1][stop - PERIOD] > 0);
    for (int frame = stop + PERIOD; frame < back + RATE - PERIOD; frame++) {
        assert_true(heard[0][frame] == 0);
    }
    assert_true(heard[1][back + RATE + 2 * PERIOD] > 0);
    assert_near(delay_at(&conditions, back + 2 * RATE), DELAY, 1);
}

static void one_lost_cycle_does_not_leave_it_early(void **state)
{
    (void)state;
    const Conditions conditions = {.jitter = 20, .lost_from = 400, .lost_until = 401};
    run(conditions);
    assert_near(delay_at(&conditions, conditions.lost_until * PERIOD + 3 * RATE), DELAY, 1);
}

static void without_a_word_clock_it_keeps_up_and_says_so(void **state)
{
    (void)state;
    for (int sign = -1; sign <= 1; sign += 2) {
        const Conditions conditions = {.jitter = 20, .drift = sign * 100e-6};
        assert_true(run(conditions) >= 2);
        assert_no_step();
        assert_near(delay_at(&conditions, (SECONDS - 1) * RATE + PERIOD / 2), DELAY, 0.0005 * RATE);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_delay_is_the_same_at_every_start),
        cmocka_unit_test(it_fades_out_when_the_cycles_stop_and_returns_in_time),
        cmocka_unit_test(one_lost_cycle_does_not_leave_it_early),
        cmocka_unit_test(without_a_word_clock_it_keeps_up_and_says_so),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
