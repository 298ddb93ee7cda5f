/* Recordings against the motion that was sent, on a clock that this test sets. An argument gives
 * the seconds of the long recording. */
#include "formats/scene_file.h"
#include "scratch.h"
#include "show/recorder.h"
#include "show/show_state.h"
#include "show/transaction.h"
#include "unit.h"

#include <stdio.h>
#include <stdlib.h>

enum { SOURCES = 64, MESSAGES_PER_SECOND = 100 };

/* What is heard lags a controller by the smoothing, and by half the time between its steps. */
#define LAG (0.043 + 0.5 / MESSAGES_PER_SECOND)

static double long_seconds = 120;

typedef struct {
    Show *show;
    Transaction *transaction;
    Recorder *recorder;
} Take;

static void on_change(void *context, const Change *change, const Change *before, void *origin)
{
    (void)before;
    (void)origin;
    const Take *take = context;
    if (take->recorder) {
        recorder_note(take->recorder, change);
    }
}

static int set_up(void **state)
{
    static Take take;
    take = (Take){.show = show_new(NULL, SOURCES, NULL)};
    take.transaction = transaction_new(take.show);
    show_observe(take.show, (ShowObserver){&take, .changed = on_change});
    *state = &take;
    return 0;
}

static int tear_down(void **state)
{
    Take *take = *state;
    recorder_free(take->recorder);
    transaction_free(take->transaction);
    show_free(take->show);
    return 0;
}

static void send_at(Take *take, double time, Change change)
{
    take->show->anchor = time;
    assert_true(transaction_add(take->transaction, &change, NULL));
    transaction_commit(take->transaction, NULL);
}

static void place_at(Take *take, double time, int id, Vec position, double seconds)
{
    send_at(take, time, (Change){CHANGE_SOURCE, id, KEY_POSITION, position, .seconds = seconds});
}

/* Through a file, as a recall would get it. */
static Scene *stop_at(Take *take, double time)
{
    take->show->anchor = time;
    Recording *recording = recorder_take(take->recorder);
    Scene *scene = recording_scene(recording);
    Error error = {""};
    const char *file = "take.json";
    Scene *read = scene_write(scene, file, &error) ? scene_read(file, &error) : NULL;
    if (!read) {
        fail_msg("%s", error.text);
    }
    scene_free(scene);
    shared_drop(recording);
    return read;
}

/* Each source wanders at up to 2 m/s, at its own two speeds. */
static Vec wander(int id, double time)
{
    const double slow = (0.2 + id / 200.0) * time + id;
    const double fast = (1 + id / 64.0) * time;
    return (Vec){3 * cos(slow) + 0.2 * sin(fast), 3 * sin(slow), 0.3 * cos(fast)};
}

static void many_moving_sources_replay_within_a_centimetre(void **state)
{
    Take *take = *state;
    for (int id = 1; id <= SOURCES; id++) {
        place_at(take, 0, id, wander(id, 0), 0);
    }
    take->recorder = recorder_new(take->show, "take");
    for (int n = 1; n <= long_seconds * MESSAGES_PER_SECOND; n++) {
        const double time = (double)n / MESSAGES_PER_SECOND;
        for (int id = 1; id <= SOURCES; id++) {
            place_at(take, time, id, wander(id, time), 0);
        }
        assert_true(recorder_run(take->recorder, time));
    }
    Scene *scene = stop_at(take, long_seconds);
    double worst = 0;
    size_t points = 0;
    for (int id = 1; id <= SOURCES; id++) {
        const Path *path = scene->sources[id - 1].path;
        points += path->count;
        for (int n = 10; n < long_seconds / 0.047; n++) {
            const double time = n * 0.047;
            worst = fmax(worst, vec_distance(path_position(path, time), wander(id, time - LAG)));
        }
    }
    printf("%zu points, and at worst %.1f mm off\n", points, 1000 * worst);
    assert_true(worst < 0.01);
    assert_true(points / long_seconds * 3 * 3600 < 5e6);
    scene_free(scene);
}

static void rests_take_no_points_and_jumps_stay_jumps(void **state)
{
    Take *take = *state;
    place_at(take, 0, 1, (Vec){0, 3, 0}, 0);
    place_at(take, 0, 2, (Vec){1, 1, 0}, 0);
    take->recorder = recorder_new(take->show, "take");
    place_at(take, 1000, 1, (Vec){5, 3, 0}, 0);
    place_at(take, 2000, 1, (Vec){5, 7, 0}, 4);
    place_at(take, 2500, 3, (Vec){0, -4, 0}, 0);
    Scene *scene = stop_at(take, 3000);
    const Path *path = scene->sources[0].path;
    const double expected[][3] = {{500, 0, 3},    {999.97, 0, 3},   {1000.03, 5, 3},
                                  {1999.9, 5, 3}, {2002.046, 5, 5}, {2900, 5, 7}};
    for (size_t i = 0; i < sizeof expected / sizeof *expected; i++) {
        const Vec place = {expected[i][1], expected[i][2], 0};
        assert_true(vec_distance(path_position(path, expected[i][0]), place) < 0.01);
    }
    assert_in_range(path->count, 4, 50);
    assert_null(scene->sources[1].path);
    assert_true(path_position(scene->sources[2].path, 2499).y == 0);
    assert_true(path_position(scene->sources[2].path, 2501).y == -4);
    scene_free(scene);
}

static void a_change_of_file_is_an_event(void **state)
{
    Take *take = *state;
    Sound *sound = sound_new("builtin:pink", 0);
    take->recorder = recorder_new(take->show, "take");
    send_at(take, 2, (Change){CHANGE_SOUND, 4, .elapsed = 7, .data = sound});
    send_at(take, 3, (Change){CHANGE_SOUND, .index = 4});
    Scene *scene = stop_at(take, 4);
    assert_int_equal(scene->event_count, 2);
    const Sound *read = scene->events[0].change.data;
    assert_string_equal(read->file, "builtin:pink");
    assert_true(scene->events[0].time == 2 && scene->events[0].change.elapsed == 7);
    assert_null(scene->events[1].change.data);
    scene_free(scene);
    shared_drop(sound);
}

#define TAKEN(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(int argc, char **argv)
{
    long_seconds = argc > 1 ? strtod(argv[1], NULL) : long_seconds;
    const struct CMUnitTest tests[] = {
        TAKEN(many_moving_sources_replay_within_a_centimetre),
        TAKEN(rests_take_no_points_and_jumps_stay_jumps),
        TAKEN(a_change_of_file_is_an_event),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_remove);
}
