/* Scenes that we write, the atomic writer, and users' text. */
#include "formats/atomic_file.h"
#include "formats/scene_file.h"
#include "formats/text.h"
#include "scratch.h"
#include "unit.h"

#include <glob.h>
#include <locale.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static void assert_holds(const char *path, const char *part)
{
    size_t size = 0;
    char *text = text_load(path, &size, NULL);
    assert_true(text && strstr(text, part));
    free(text);
}

static Scene *full_scene(void)
{
    scratch_write(
        "in.json",
        "{\"name\": \"\\\"Ü\\\" \\\\\", \"transport\": true, \"distance\": {\"near\": 0.7},"
        "\"sources\": [{\"position\": [0, 0]}, {\"name\": \"live\"},"
        "{\"file\": \"sounds/a.wav\", \"file_channel\": 2, \"path\": {\"loop\": true,"
        "\"curve\": \"spline\", \"points\": [{\"time\": 0.1, \"position\": [1, 2, 3]}]}},"
        "{\"id\": 256, \"file\": \"builtin:sine:50\", \"path\": {\"loop\": false,"
        "\"circle\": {\"center\": [1, 1], \"radius\": 2, \"period\": -3, \"from\": 4}}}],"
        "\"events\": [{\"time\": 2, \"master\": {\"mute\": true}}, {\"time\": 1,"
        "\"source\": 2, \"position\": [1, 2], \"seconds\": 3, \"easing\": \"out\"}]}");
    Scene *scene = scene_read("in.json", NULL);
    assert_non_null(scene);
    /* Every key, also one added later, leaves its default. */
    for (int key = 0; key < KEY_COUNT; key++) {
        const Param *param = &source_params[key];
        const double other = param->initial == param->high ? param->low : param->high;
        source_set(&scene->sources[2].source, key, (Vec){other, 0.1 + 0.2, 1e-300});
    }
    return scene;
}

static void assert_same_source(const SceneSource *a, const SceneSource *b)
{
    assert_true(a->present == b->present && a->placed == b->placed);
    assert_int_equal(a->file_channel, b->file_channel);
    assert_string_equal(a->name, b->name);
    assert_string_equal(a->file ? a->file : "", b->file ? b->file : "");
    for (int key = 0; key < KEY_COUNT; key++) {
        const Vec first = source_get(&a->source, key);
        const Vec second = source_get(&b->source, key);
        assert_memory_equal(&first, &second, sizeof first);
    }
    assert_true(!a->path == !b->path);
    if (a->path) {
        assert_memory_equal(a->path, b->path, sizeof(Path) + a->path->count * sizeof(PathPoint));
    }
}

static void a_scene_comes_back_whole_from_another_folder(void **state)
{
    (void)state;
    Scene *scene = full_scene();
    mkdir("cues", 0700);
    assert_true(scene_write(scene, "cues/out.json", NULL));
    assert_holds("cues/out.json", "\"../sounds/a.wav\"");
    Scene *back = scene_read("cues/out.json", NULL);
    assert_non_null(back);
    assert_string_equal(back->name, "\"Ü\" \\");
    assert_true(back->transport && back->acoustics.distance.near == 0.7);
    assert_true(back->sources[0].placed && !back->sources[1].placed);
    for (int i = 0; i < MAX_SOURCES; i++) {
        assert_same_source(&scene->sources[i], &back->sources[i]);
    }
    assert_int_equal(back->event_count, 2);
    const Change *glide = &back->events[0].change;
    assert_true(back->events[0].time == 1 && glide->index == 2 && glide->key == KEY_POSITION);
    assert_true(glide->value.y == 2 && glide->seconds == 3 && glide->easing == EASE_OUT);
    assert_int_equal(back->events[1].change.kind, CHANGE_MASTER_MUTE);
    scene_free(scene);
    scene_free(back);
}

/* Compiled into the scratch folder, since a fresh machine has none. */
static void enter_german_locale(void)
{
    char *const command[] = {"localedef", "-i", "de_DE", "-f", "ISO-8859-1", "./comma", NULL};
    pid_t child = 0;
    assert_int_equal(posix_spawnp(&child, *command, NULL, NULL, command, environ), 0);
    assert_int_equal(waitpid(child, NULL, 0), child);
    setenv("LOCPATH", ".", 1);
    assert_non_null(setlocale(LC_ALL, "comma"));
}

static void a_decimal_comma_in_the_locale_changes_nothing(void **state)
{
    enter_german_locale();
    a_scene_comes_back_whole_from_another_folder(state);
    assert_holds("cues/out.json", "\"near\": 0.7");
    assert_string_equal(localeconv()->decimal_point, ",");
    setlocale(LC_ALL, "C");
}

static void a_failed_write_keeps_the_old_file_and_leaves_no_other(void **state)
{
    (void)state;
    scratch_write("state", "old");
    struct rlimit limit;
    getrlimit(RLIMIT_FSIZE, &limit);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){4, limit.rlim_max});
    Error error;
    const bool written = atomic_write("state", "too much", 8, &error);
    setrlimit(RLIMIT_FSIZE, &limit);
    assert_false(written);
    assert_non_null(strstr(error.text, "state: cannot write it"));
    assert_holds("state", "old");
    glob_t found;
    assert_int_equal(glob(".wfs*", 0, NULL, &found), GLOB_NOMATCH);
}

static void a_write_keeps_links_and_permissions(void **state)
{
    (void)state;
    scratch_write("real", "old");
    assert_int_equal(chmod("real", 0640) | symlink("real", "link"), 0);
    assert_true(atomic_write("link", "new", 3, NULL));
    assert_holds("real", "new");
    struct stat status;
    assert_int_equal(stat("real", &status), 0);
    assert_int_equal(status.st_mode & 0777, 0640);
}

static void text_becomes_one_line_of_whole_characters(void **state)
{
    (void)state;
    char text[16];
    assert_true(text_clean(text, sizeof text, "a\nü\x1b\xff\xc0\x80\xed\xa0\x80\xe2\x80\xa8."));
    assert_string_equal(text, "a ü ?????? .");
    assert_false(text_clean(text, 6, "€€"));
    assert_string_equal(text, "€");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_scene_comes_back_whole_from_another_folder),
        cmocka_unit_test(a_decimal_comma_in_the_locale_changes_nothing),
        cmocka_unit_test(a_failed_write_keeps_the_old_file_and_leaves_no_other),
        cmocka_unit_test(a_write_keeps_links_and_permissions),
        cmocka_unit_test(text_becomes_one_line_of_whole_characters),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_remove);
}
