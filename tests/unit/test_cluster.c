/* A leader and a follower against one machine, with the link in memory. */
#include "unit.h"

#include "cluster_rig.h"

#include "cluster/shared_state.h"

static const double SECOND = CLUSTER_RATE;

static void set_source(ClusterRig *rig, int id, SourceKey key, Vec value, double seconds)
{
    cluster_send(rig, &(Change){CHANGE_SOURCE, id, key, value, .seconds = seconds});
}

static void set_output(ClusterRig *rig, ChangeKind kind, int channel, double value, double seconds)
{
    cluster_send(rig, &(Change){kind, channel, .value.x = value, .seconds = seconds});
}

static void wander(ClusterRig *rig, int id, double seconds)
{
    const Vec place = {4 * cluster_random(rig), 4 * cluster_random(rig), cluster_random(rig)};
    set_source(rig, id, KEY_POSITION, place, seconds);
}

static void set_room(ClusterRig *rig, double width, int order)
{
    Acoustics acoustics = acoustics_default();
    acoustics.room.present = acoustics.air.present = true;
    acoustics.room.size = (Vec){width, 14, 6};
    acoustics.room.order = order;
    acoustics.room.reflections = MAX_REFLECTIONS;
    for (int i = 0; i < MACHINES; i++) {
        engine_send_acoustics(rig->engines[i], &acoustics);
    }
}

static void improvise(ClusterRig *rig)
{
    const int id = 1 + (cluster_random(rig) > 0);
    const SourceKey key = (SourceKey)((cluster_random(rig) + 1) / 2 * KEY_COUNT) % KEY_COUNT;
    const Param *param = &source_params[key];
    const double share = (cluster_random(rig) + 1) / 2;
    Vec value = {cluster_random(rig), cluster_random(rig), 0};
    if (param->type != PARAM_VECTOR) {
        value.x = fmax(param->low, -6) + share * (fmin(param->high, 6) - fmax(param->low, -6));
        value.x = param->type == PARAM_NUMBER ? value.x : round(value.x);
    }
    set_source(rig, id, key, value, 0);
    wander(rig, id, share < 0.3 ? 0 : share);
}

static void a_show_is_the_same_to_the_bit_at_any_period(void **state)
{
    (void)state;
    const size_t periods[] = {16, 100, 256, 2048};
    for (size_t i = 0; i < sizeof periods / sizeof *periods; i++) {
        ClusterRig *rig = cluster_new(&(ClusterOptions){.sources = 3, .period = periods[i]});
        cluster_run(rig, 0.3 * SECOND);
        rig->sound = true;
        set_room(rig, 10, 1);
        for (int step = 0; step < 30; step++) {
            improvise(rig);
            set_output(rig, CHANGE_SPEAKER_GAIN_DB + step % 3, 1 + step * 7 % CLUSTER_CHANNELS, 1,
                       0);
            set_output(rig, CHANGE_MASTER_GAIN_DB, 0, -(step % 4), 0.1);
            cluster_run(rig, 0.04 * SECOND);
        }
        assert_int_equal(cluster_reading(rig->engines[LEADER]).deferred, 0);
        assert_true(rig->peak > 0.01);
        assert_int_equal(rig->last_difference, 0);
        cluster_free(rig);
    }
}

static void arrays_and_sends_are_the_same_to_the_bit(void **state)
{
    (void)state;
    ClusterRig *rig = cluster_new(&(ClusterOptions){.sources = 3, .period = 256, .arrays = true});
    cluster_run(rig, 0.3 * SECOND);
    rig->sound = true;
    set_room(rig, 10, 1);
    for (int step = 0; step < 12; step++) {
        const int array = 1 + step % 2;
        Sends *sends = shared_copy(&(Sends){0.05, 1, {{"upper", -step}}}, sizeof *sends);
        cluster_send(rig, &(Change){CHANGE_SENDS, 1, .data = sends});
        shared_drop(sends);
        wander(rig, array, 0.1);
        set_source(rig, 2, KEY_DELAY_MS, (Vec){step % 4 ? step / 10.0 : 20, 0, 0}, 0);
        set_output(rig, CHANGE_ARRAY_GAIN_DB, array, -step, 0.1);
        set_output(rig, CHANGE_ARRAY_MUTE, 2, step == 5, 0);
        set_output(rig, CHANGE_ARRAY_DELAY_MS, array, step % 3, 0);
        cluster_run(rig, 0.06 * SECOND);
    }
    assert_true(rig->peak > 0.01);
    assert_int_equal(rig->last_difference, 0);
    cluster_free(rig);
}

static ClusterRig *playing_show(ClusterOptions options)
{
    options.sources = 3;
    ClusterRig *rig = cluster_new(&options);
    rig->sound = true;
    set_room(rig, 10, 1);
    set_source(rig, 1, KEY_METHOD, (Vec){METHOD_HOA, 0, 0}, 0);
    set_source(rig, 2, KEY_WIDTH, (Vec){0.4, 0, 0}, 0);
    set_output(rig, CHANGE_SPEAKER_MUTE, CLUSTER_CHANNELS - 2, 1, 0);
    set_output(rig, CHANGE_MASTER_GAIN_DB, 0, -10, 20);
    for (int id = 1; id <= 3; id++) {
        wander(rig, id, 0);
        wander(rig, id, 8);
    }
    return rig;
}

static void assert_catches_up(ClusterRig *rig)
{
    const int64_t start = rig->frames;
    cluster_run(rig, 1.1 * SECOND);
    print_message("within -100 dB after %.2f s, and exact after %.2f s\n",
                  (double)(rig->last_error - start) / SECOND,
                  (double)(rig->last_difference - start) / SECOND);
    assert_true(rig->last_error > start && rig->last_error < start + SECOND);
    assert_true(rig->last_difference < start + SECOND);
}

static void a_late_follower_catches_up(void **state)
{
    (void)state;
    for (int filter = 0; filter < 2; filter++) {
        ClusterRig *rig = playing_show((ClusterOptions){.period = 48, .filters = filter});
        rig->cable = CABLE_UNPLUGGED;
        cluster_run(rig, 0.7 * SECOND);
        assert_true(rig->peak == 0);
        assert_int_equal(cluster_reading(rig->engines[FOLLOWER]).state, LINK_WAITING);
        rig->cable = CABLE_GOOD;
        assert_catches_up(rig);
        cluster_free(rig);
    }
}

static void a_late_follower_shares_out_scarce_beams_as_the_leader_did(void **state)
{
    (void)state;
    enum { SOURCES = 9 };
    ClusterRig *rig = cluster_new(&(ClusterOptions){.sources = SOURCES, .period = 256});
    rig->sound = true;
    rig->cable = CABLE_UNPLUGGED;
    set_room(rig, 10, MAX_ROOM_ORDER);
    for (int id = 1; id <= SOURCES; id++) {
        wander(rig, id, 0);
        set_source(rig, id, KEY_METHOD, (Vec){METHOD_HOA, 0, 0}, 0);
        set_source(rig, id, KEY_WIDTH, (Vec){0.4, 0, 0}, 0);
        set_source(rig, id, KEY_MUTE, (Vec){1, 0, 0}, 0);
    }
    for (int id = SOURCES; id >= 1; id--) {
        cluster_run(rig, 256);
        set_source(rig, id, KEY_MUTE, (Vec){0}, 0);
    }
    cluster_run(rig, 256);
    rig->cable = CABLE_GOOD;
    cluster_run(rig, 0.55 * SECOND);
    assert_true(rig->peak > 0.01 && rig->last_error < rig->frames - 0.1 * SECOND);
    cluster_free(rig);
}

static void each_fault_on_the_way_is_found_and_mended(void **state)
{
    (void)state;
    ClusterRig *rig = playing_show((ClusterOptions){.period = 256});
    cluster_run(rig, 0.5 * SECOND);
    for (Cable fault = CABLE_UNPLUGGED; fault < CABLE_COUNT; fault++) {
        rig->cable = fault;
        set_room(rig, 11 + fault, 1);
        set_output(rig, CHANGE_SPEAKER_GAIN_DB, CLUSTER_CHANNELS - 1, -(int)fault, 0);
        cluster_run(rig, 256);
        rig->cable = CABLE_GOOD;
        assert_catches_up(rig);
        assert_int_equal(cluster_reading(rig->engines[FOLLOWER]).joins, fault + 1);
    }
    cluster_free(rig);
}

static void joining_and_leaving_make_no_click(void **state)
{
    (void)state;
    ClusterRig *rig = cluster_new(&(ClusterOptions){.sources = 1, .period = 256});
    rig->sound = rig->tone = true;
    set_source(rig, 1, KEY_POSITION, (Vec){30, -30, 0}, 0);
    cluster_run(rig, SECOND);
    rig->cable = CABLE_UNPLUGGED;
    cluster_run(rig, 0.07 * SECOND);
    assert_true(rig->peak > 1e-4);
    assert_true(rig->steepest < 1.2 * rig->peak * 2 * M_PI * CLUSTER_TONE_HZ / SECOND);
    rig->peak = 0;
    cluster_run(rig, 0.5 * SECOND);
    assert_true(rig->peak == 0);
    cluster_free(rig);
}

/* Here the follower is held against a leader that renders all channels. */
static void machines_agree_when_changes_do_not_fit(void **state)
{
    (void)state;
    ClusterRig *rig = cluster_new(
        &(ClusterOptions){.sources = MAX_SOURCES, .period = MAX_PERIOD, .against_leader = true});
    cluster_run(rig, 0.3 * SECOND);
    for (int id = 1; id <= MAX_SOURCES; id++) {
        set_source(rig, id, KEY_POSITION, (Vec){3, 1, 2}, 1);
    }
    cluster_run(rig, 0.1 * SECOND);
    assert_int_equal(cluster_reading(rig->engines[LEADER]).deferred, 0);
    rig->sound = true;
    for (int id = 1; id <= MAX_SOURCES; id++) {
        set_source(rig, id, KEY_DIRECTION, (Vec){1, 2, 3}, 1);
        set_source(rig, id, KEY_DIRECTIVITY, (Vec){0.5, 0, 0}, 0);
        set_output(rig, CHANGE_SPEAKER_GAIN_DB, 1 + id % CLUSTER_CHANNELS, -3, 0);
    }
    cluster_run(rig, 0.15 * SECOND);
    assert_true(cluster_reading(rig->engines[LEADER]).deferred > 1000 && rig->peak > 0.01);
    assert_int_equal(rig->last_difference, 0);
    for (int id = 1; id <= MAX_SOURCES; id++) {
        assert_true(vec_distance(engine_source(rig->engines[FOLLOWER], id).position,
                                 engine_source(rig->engines[ALONE], id).position) < 0.06);
    }
    cluster_free(rig);
}

static void a_stranger_stays_silent_and_says_why(void **state)
{
    (void)state;
    for (LinkState why = LINK_OTHER_VERSION; why <= LINK_OTHER_SOURCES; why++) {
        ClusterRig *rig = playing_show((ClusterOptions){.period = 256, .stranger = why});
        cluster_run(rig, 0.5 * SECOND);
        assert_int_equal(cluster_reading(rig->engines[FOLLOWER]).state, why);
        assert_true(rig->peak == 0);
        cluster_free(rig);
    }
}

/* As from a faulty leader: the checksums are right. */
static void no_bad_number_reaches_the_engine(void **state)
{
    (void)state;
    const double bad[] = {NAN, INFINITY, -1e300, 1e19};
    ClusterRig *rig = cluster_new(&(ClusterOptions){.sources = 1, .period = TICK});
    const int values[] = {9, 9, [RECORD_ACOUSTICS] = 29, [RECORD_SOURCES] = 19, 6};
    for (int number = 0; number <= RECORD_SOURCES + 1; number++) {
        for (int value = 0; value < values[number]; value++) {
            cluster_run(rig, 0.25 * SECOND);
            assert_int_equal(cluster_reading(rig->engines[FOLLOWER]).state, LINK_FOLLOWING);
            rig->forgery = (Forgery){true, number, value, bad[value % 4]};
            cluster_run(rig, TICK);
            rig->forgery.on = false;
            assert_int_equal(cluster_reading(rig->engines[FOLLOWER]).state, LINK_DAMAGED);
        }
    }
    cluster_run(rig, 0.25 * SECOND);
    rig->forgery = (Forgery){true, RECORD_SOURCES, 0, 2.5};
    cluster_run(rig, 2 * TICK);
    assert_true(engine_source(rig->engines[FOLLOWER], 1).position.x == 2.5);
    cluster_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_show_is_the_same_to_the_bit_at_any_period),
        cmocka_unit_test(arrays_and_sends_are_the_same_to_the_bit),
        cmocka_unit_test(a_late_follower_catches_up),
        cmocka_unit_test(a_late_follower_shares_out_scarce_beams_as_the_leader_did),
        cmocka_unit_test(each_fault_on_the_way_is_found_and_mended),
        cmocka_unit_test(joining_and_leaving_make_no_click),
        cmocka_unit_test(machines_agree_when_changes_do_not_fit),
        cmocka_unit_test(a_stranger_stays_silent_and_says_why),
        cmocka_unit_test(no_bad_number_reaches_the_engine),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
