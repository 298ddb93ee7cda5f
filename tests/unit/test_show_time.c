/* Time tags, glides and replaced engines, on a real engine whose frames this test drives. */
#include "base/clock.h"
#include "formats/json_write.h"
#include "osc/control_state.h"
#include "osc/inbox.h"
#include "show/show_json.h"
#include "unit.h"

#include <lo/lo.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

enum { RATE = 48000, SPEAKERS = 8, FRAMES = 24000, BLOCK = 1000 };

typedef struct {
    Layout *layout;
    Engine *engine, *outgoing;
    Player *player;
    Show *show;
    Control *control;
    double epoch; /* the wall-clock time of frame 0 */
    float heard[FRAMES];
} Stage;

static bool frame_at(void *context, double unix_seconds, uint64_t *frame)
{
    *frame = (uint64_t)llround((unix_seconds - ((Stage *)context)->epoch) * RATE);
    return true;
}

static void new_engine(Stage *stage)
{
    engine_free(stage->outgoing);
    stage->outgoing = stage->engine;
    stage->engine = engine_new(stage->layout, &(EngineOptions){.rate = RATE, .sources = 2}, NULL);
    assert_non_null(stage->engine);
    show_attach(stage->show, stage->player, stage->engine);
    do {
        control_run(stage->control);
    } while (player_begin(stage->player, 0, false, true) != stage->engine);
    player_retire(stage->player);
    control_run(stage->control);
}

static void command(Stage *stage, const char *address, const char *values)
{
    cJSON *list = cJSON_Parse(values);
    BackgroundJob *jobs = NULL;
    assert_int_equal(control_command(stage->control, "test", &(ControlCommand){address, list}, 1,
                                     NULL, &jobs, NULL),
                     OUTCOME_DONE);
    cJSON_Delete(list);
    control_run(stage->control);
}

static int set_up(void **state)
{
    Stage *stage = calloc(1, sizeof *stage);
    if (!stage) {
        return -1;
    }
    *state = stage;
    stage->layout = layout_new();
    for (int i = 0; i < SPEAKERS; i++) {
        *layout_add_speaker(stage->layout) =
            (Speaker){.position = vec_from_azimuth(360.0 * i / SPEAKERS), .channel = i + 1};
    }
    assert_true(layout_prepare(stage->layout, NULL));
    stage->show = show_new(NULL, 2, &(ShowHost){stage, .frame_at = frame_at});
    show_set_venue(stage->show, stage->layout, 2);
    stage->player = player_new();
    stage->control = control_new(stage->show, &(OscConfig){0}, NULL, NULL);
    command(stage, "/wfs/source/1/position", "[0, 3]");
    new_engine(stage);
    stage->epoch = ceil(clock_wall() * 1024) / 1024;
    return 0;
}

static int tear_down(void **state)
{
    Stage *stage = *state;
    control_free(stage->control);
    show_free(stage->show);
    player_free(stage->player);
    engine_free(stage->engine);
    engine_free(stage->outgoing);
    layout_free(stage->layout);
    free(stage);
    return 0;
}

/* Plays ones into source 1 from frame `from` up to `to`, and keeps what channel 1 makes of it. */
static void render(Stage *stage, int frames, int from, int to)
{
    static float input[FRAMES];
    for (int n = 0; n < FRAMES; n++) {
        input[n] = n >= from && n < to ? 0.1F : 0;
    }
    for (int done = 0; done < frames; done += BLOCK) {
        player_begin(stage->player, 0, false, true);
        engine_process(stage->engine,
                       player_read(stage->player, (const float *[MAX_SOURCES]){input}, done, BLOCK),
                       (float *[SPEAKERS]){stage->heard + done}, BLOCK);
    }
}

static bool anything_heard(const Stage *stage)
{
    for (int n = 0; n < FRAMES; n++) {
        if (stage->heard[n] != 0) {
            return true;
        }
    }
    return false;
}

/* The bundle is announced at once, however slow this machine is: its time is taken from now, and
 * the epoch follows. */
static void send_for_frame(Stage *stage, int frame, const char *address, float value)
{
    const double due = clock_wall() + 0.25;
    stage->epoch = due - (double)(player_frames(stage->player) + frame) / RATE;
    const double ntp = floor(due) + 2208988800.0;
    lo_bundle bundle = lo_bundle_new(
        (lo_timetag){(uint32_t)(uint64_t)ntp, (uint32_t)((due - floor(due)) * 4294967296.0)});
    lo_message message = lo_message_new();
    lo_message_add_float(message, value);
    lo_bundle_add_message(bundle, address, message);
    uint8_t bytes[256];
    size_t size = 0;
    lo_bundle_serialise(bundle, bytes, &size);
    lo_bundle_free_recursive(bundle);
    inbox_take(stage->control, &(Peer){0}, bytes, size);
    control_run(stage->control);
}

static void run_until_nothing_waits(Stage *stage)
{
    while (stage->control->timed_count > 0) {
        poll(NULL, 0, control_timeout_ms(stage->control));
        control_run(stage->control);
    }
}

static Source first_source(const Stage *stage)
{
    return show_source(stage->show, 1).source;
}

/* A muted source is exactly silent, so the input's last silent sample shows where the change is. */
static void an_unmute_starts_on_its_frame(void **state)
{
    Stage *stage = *state;
    const int frame = 12345;
    for (int end = frame; end <= frame + 2; end += 2) {
        command(stage, "/wfs/source/1/mute", "[1]");
        new_engine(stage);
        send_for_frame(stage, frame, "/wfs/source/1/mute", 0);
        assert_true(first_source(stage).mute);
        render(stage, FRAMES, 0, end);
        assert_int_equal(anything_heard(stage), end > frame);
        run_until_nothing_waits(stage);
        assert_false(first_source(stage).mute);
    }
}

static void a_new_engine_gets_what_the_old_one_was_promised(void **state)
{
    Stage *stage = *state;
    send_for_frame(stage, 6000, "/wfs/source/1/x", 0.5F);
    new_engine(stage);
    run_until_nothing_waits(stage);
    render(stage, FRAMES, 0, 0);
    assert_true(vec_distance(show_position(stage->show, 1), (Vec){0.5, 3, 0}) < 1e-3);
}

static void bundles_build_on_each_other_before_either_is_due(void **state)
{
    Stage *stage = *state;
    send_for_frame(stage, 1000, "/wfs/source/1/x", 0.5F);
    send_for_frame(stage, 2000, "/wfs/source/1/y", 2.5F);
    render(stage, FRAMES, 0, 0);
    assert_true(vec_distance(show_position(stage->show, 1), (Vec){0.5, 2.5, 0}) < 1e-3);
}

static void a_message_that_overtakes_a_bundle_is_not_lost(void **state)
{
    Stage *stage = *state;
    send_for_frame(stage, 1000, "/wfs/source/1/x", 0.5F);
    command(stage, "/wfs/source/1/y", "[2.5]");
    render(stage, FRAMES, 0, 0);
    run_until_nothing_waits(stage);
    render(stage, FRAMES, 0, 0);
    assert_true(vec_distance(first_source(stage).position, (Vec){0.5, 2.5, 0}) == 0);
    assert_true(vec_distance(show_position(stage->show, 1), (Vec){0.5, 2.5, 0}) < 1e-3);
}

/* The audio thread stands still while the bundle's time passes. */
static void a_command_after_a_stall_beats_the_bundle_that_the_player_has_not_reached(void **state)
{
    Stage *stage = *state;
    command(stage, "/wfs/source/1/mute", "[1]");
    render(stage, FRAMES, 0, 0);
    send_for_frame(stage, 6000, "/wfs/source/1/mute", 0);
    run_until_nothing_waits(stage);
    assert_false(first_source(stage).mute);
    command(stage, "/wfs/source/1/mute", "[1]");
    render(stage, FRAMES, 0, FRAMES);
    control_run(stage->control);
    assert_true(first_source(stage).mute);
    assert_false(anything_heard(stage));
}

static void a_glide_goes_on_in_a_new_engine(void **state)
{
    Stage *stage = *state;
    render(stage, FRAMES, 0, 0);
    command(stage, "/wfs/source/1/move", "[10, 3, 0, 100]");
    for (int i = 0; i < 100; i++) {
        render(stage, FRAMES, 0, 0);
    }
    control_run(stage->control);
    new_engine(stage);
    render(stage, FRAMES, 0, 0);
    assert_float_equal(show_position(stage->show, 1).x, 5.05, 0.01);
    assert_true(first_source(stage).position.x == 10);
}

static bool restore(Show *show, const cJSON *json, Error *error)
{
    char *text = json_format(json);
    JsonDocument *document = json_parse(text, strlen(text), "state.json", error);
    const bool ok = show_from_json(show, show_scene(show), json_root(document), 0);
    json_close(document);
    free(text);
    return ok;
}

static void the_state_reads_back_or_is_refused_whole(void **state)
{
    Stage *stage = *state;
    command(stage, "/wfs/master/gain_db", "[-7]");
    command(stage, "/wfs/speaker/3/mute", "[true]");
    command(stage, "/wfs/group/pair/sources", "[1, 2]");
    command(stage, "/wfs/group/pair/rotation", "[30]");
    command(stage, "/adm/obj/2/dmax", "[12]");
    cJSON *saved = show_to_json(stage->show);
    Error error;
    Show *other = show_new(NULL, 2, NULL);
    assert_true(restore(other, saved, &error));
    cJSON *again = show_to_json(other);
    assert_true(cJSON_Compare(saved, again, true));
    assert_true(show_speaker(other, 3).mute);

    cJSON_SetNumberValue(cJSON_GetObjectItem(cJSON_GetObjectItem(saved, "master"), "gain_db"), 0);
    cJSON_AddItemToArray(cJSON_GetObjectItem(saved, "speakers"), cJSON_Parse("{\"channel\": 0}"));
    assert_false(restore(other, saved, &error));
    assert_non_null(strstr(error.text, "speakers[1].channel"));
    assert_true(show_master(other).gain_db == -7);
    cJSON_Delete(saved);
    cJSON_Delete(again);
    show_free(other);
}

#define STAGED(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        STAGED(an_unmute_starts_on_its_frame),
        STAGED(a_new_engine_gets_what_the_old_one_was_promised),
        STAGED(bundles_build_on_each_other_before_either_is_due),
        STAGED(a_message_that_overtakes_a_bundle_is_not_lost),
        STAGED(a_command_after_a_stall_beats_the_bundle_that_the_player_has_not_reached),
        STAGED(a_glide_goes_on_in_a_new_engine),
        STAGED(the_state_reads_back_or_is_refused_whole),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
