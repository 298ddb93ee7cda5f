/* No cue makes one tick much longer than those in which all sources move. The work is counted, not
 * timed. */
#include "unit.h"

#include "base/vectorise.h"
#include "engine/engine.h"

enum { SOURCES = 32, MOST_SPEAKERS = 256, RATE = 48000, TICK_FRAMES = 128, CUE_TICKS = 192 };

typedef enum { CUE_NONE, CUE_JUMP, CUE_START, CUE_AIR, CUE_WALLS, CUE_COUNT } Cue;

typedef struct {
    double pairs, filtered, designs;
} TickWork;

static struct {
    Layout *layout;
    Engine *engine;
    Acoustics acoustics;
    double turn; /* of all sources round the reference, in degrees */
    bool silent;
    float in[TICK_FRAMES];
    float out[MOST_SPEAKERS][TICK_FRAMES];
} hall;

static void open_hall(int speakers, bool walls)
{
    hall.layout = layout_new();
    for (int i = 0; i < speakers; i++) {
        const Vec at = vec_scale(vec_from_azimuth(360.0 * i / speakers), speakers / 50.0);
        *layout_add_speaker(hall.layout) = (Speaker){.position = at, .channel = i + 1};
    }
    assert_true(layout_prepare(hall.layout, NULL));
    hall.engine = engine_new(
        hall.layout, &(EngineOptions){.rate = RATE, .sources = SOURCES, .threads = 1}, NULL);
    assert_non_null(hall.engine);
    hall.acoustics = acoustics_default();
    hall.acoustics.air.present = true;
    hall.acoustics.room.present = walls;
    hall.acoustics.room.size = (Vec){30, 40, 12};
    assert_true(engine_send_acoustics(hall.engine, &hall.acoustics));
    hall.turn = 0;
    hall.silent = false;
    for (int n = 0; n < TICK_FRAMES; n++) {
        hall.in[n] = 0.001F * (float)cos(2 * M_PI * n / 32);
    }
}

static void close_hall(void)
{
    engine_free(hall.engine);
    layout_free(hall.layout);
}

/* All sources are equally far away, so that their sound is due in the same tick. */
static void place_sources(double spread_degrees)
{
    const double distance = hall.layout->geometry.farthest + 1;
    for (int i = 0; i < SOURCES; i++) {
        const Vec towards = vec_from_azimuth(hall.turn + spread_degrees * i / SOURCES);
        engine_send(hall.engine, &(Change){CHANGE_SOURCE, i + 1, KEY_POSITION,
                                           .value = vec_scale(towards, distance)});
    }
    assert_true(engine_commit(hall.engine));
}

static TickWork run_tick(void)
{
    const float *inputs[SOURCES];
    float *outputs[MOST_SPEAKERS];
    for (int i = 0; i < SOURCES; i++) {
        inputs[i] = hall.silent ? NULL : hall.in;
    }
    for (int i = 0; i < MOST_SPEAKERS; i++) {
        outputs[i] = hall.out[i];
    }
    const EngineCounters before = engine_counters(hall.engine);
    engine_process(hall.engine, inputs, outputs, TICK_FRAMES);
    const EngineCounters after = engine_counters(hall.engine);
    return (TickWork){(double)(after.pairs - before.pairs),
                      (double)(after.filtered - before.filtered),
                      (double)(after.designs - before.designs)};
}

/* While all sources walk round the array. */
static void run_ticks(TickWork *mean, TickWork *worst)
{
    *mean = *worst = (TickWork){0};
    for (int tick = 0; tick < CUE_TICKS; tick++) {
        hall.turn += 0.05;
        place_sources(360);
        const TickWork work = run_tick();
        *mean = (TickWork){mean->pairs + work.pairs / CUE_TICKS,
                           mean->filtered + work.filtered / CUE_TICKS,
                           mean->designs + work.designs / CUE_TICKS};
        *worst = (TickWork){fmax(worst->pairs, work.pairs), fmax(worst->filtered, work.filtered),
                            fmax(worst->designs, work.designs)};
    }
}

static void fire(Cue cue)
{
    TickWork mean;
    TickWork worst;
    if (cue == CUE_JUMP) {
        hall.turn += 180;
    } else if (cue == CUE_START) {
        hall.silent = true;
        run_ticks(&mean, &worst);
        hall.silent = false;
    } else {
        hall.acoustics.air.humidity += cue == CUE_AIR ? 30 : 0;
        hall.acoustics.room.size.x += cue == CUE_WALLS ? 2 : 0;
        assert_true(engine_send_acoustics(hall.engine, &hall.acoustics));
    }
}

static void check_cues(int speakers, bool walls)
{
    open_hall(speakers, walls);
    TickWork usual;
    TickWork mean;
    TickWork worst;
    run_ticks(&usual, &worst);
    run_ticks(&usual, &worst);
    const double beams = usual.filtered / TICK_FRAMES;
    assert_true(beams > (walls ? 4.9 : 0.99) * SOURCES);
    for (Cue cue = CUE_NONE; cue < CUE_COUNT; cue++) {
        fire(cue);
        run_ticks(&mean, &worst);
        print_message(
            "%d loudspeakers, walls %d, cue %d: pairs x%.2f, filtered x%.2f, %.0f of %.0f "
            "filters designed\n",
            speakers, walls, cue, worst.pairs / usual.pairs, worst.filtered / usual.filtered,
            worst.designs, beams);
        assert_true(worst.pairs <= 2.1 * usual.pairs);
        assert_true(worst.filtered <= 2.2 * usual.filtered);
        assert_true(worst.designs <= beams / 4);
    }
    assert_int_equal(engine_counters(hall.engine).shortages, 0);
    close_hall();
}

static void no_cue_crowds_its_work_into_one_tick(void **state)
{
    (void)state;
    check_cues(128, false);
    check_cues(128, true);
    check_cues(MOST_SPEAKERS, false);
}

static void a_jump_of_all_sources_is_over_in_100_ms(void **state)
{
    (void)state;
    open_hall(128, false);
    place_sources(10);
    for (int tick = 0; tick < CUE_TICKS; tick++) {
        run_tick();
    }
    assert_true(lanes_peak(hall.out[0], TICK_FRAMES) > 0);
    hall.turn = 180;
    place_sources(10);
    for (int tick = 0; tick <= RATE / 10 / TICK_FRAMES; tick++) {
        run_tick();
    }
    assert_true(lanes_peak(hall.out[0], TICK_FRAMES) == 0);
    assert_true(lanes_peak(hall.out[64], TICK_FRAMES) > 0);
    close_hall();
}

/* The energy on the loudspeaker in front, in the first ticks of sound. */
static double attack_energy(void)
{
    double energy = 0;
    for (int heard = 0; heard<2; heard += energy> 0) {
        run_tick();
        for (int n = 0; n < TICK_FRAMES; n++) {
            energy += hall.out[0][n] * hall.out[0][n];
        }
    }
    return energy;
}

static void sources_that_start_together_lose_no_attack(void **state)
{
    (void)state;
    double energies[2];
    for (int all = 0; all < 2; all++) {
        open_hall(128, false);
        for (int i = 1; !all && i < SOURCES; i++) {
            engine_send(hall.engine, &(Change){CHANGE_SOURCE, i + 1, KEY_MUTE, .value.x = 1});
        }
        place_sources(0);
        energies[all] = attack_energy();
        close_hall();
    }
    assert_near(10 * log10(energies[1] / energies[0]), 20 * log10(SOURCES), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_cue_crowds_its_work_into_one_tick),
        cmocka_unit_test(a_jump_of_all_sources_is_over_in_100_ms),
        cmocka_unit_test(sources_that_start_together_lose_no_attack),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
