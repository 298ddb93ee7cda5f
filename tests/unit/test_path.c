#include "model/glide.h"
#include "model/path.h"
#include "unit.h"

#include <stdlib.h>
#include <string.h>

static Path *make_path(int kind, bool loop, const PathPoint *points, size_t count)
{
    Path *path = path_new(count);
    assert_non_null(path);
    path->kind = kind;
    path->loop = loop;
    memcpy(path->points, points, count * sizeof *points);
    return path;
}

static void assert_at(const Path *path, double seconds, Vec expected)
{
    assert_true(vec_distance(path_position(path, seconds), expected) < 1e-9);
}

/* How much the velocity changes across a moment. */
static double kink(const Path *path, double seconds)
{
    const double step = 1e-6;
    const Vec here = path_position(path, seconds);
    const Vec before = vec_sub(here, path_position(path, seconds - step));
    const Vec after = vec_sub(path_position(path, seconds + step), here);
    return vec_distance(before, after) / step;
}

static const PathPoint square[] = {
    {0, {0, 0, 0}}, {1, {2, 0, 0}}, {1.5, {2, 2, 0}}, {4, {0, 2, 1}}, {5, {0, 0, 0}},
};

static void lines_run_at_constant_speed_and_stand_at_both_ends(void **state)
{
    (void)state;
    const PathPoint points[] = {{1, {0, 0, 0}}, {3, {4, 0, 0}}, {3, {9, 9, 0}}, {4, {9, 5, 0}}};
    Path *path = make_path(PATH_LINES, false, points, 4);
    assert_at(path, -5, (Vec){0, 0, 0});
    assert_at(path, 0.5, (Vec){0, 0, 0});
    assert_at(path, 2.5, (Vec){3, 0, 0});
    assert_at(path, 3, (Vec){9, 9, 0});
    assert_at(path, 3.25, (Vec){9, 8, 0});
    assert_at(path, 1e9, (Vec){9, 5, 0});
    path->loop = true;
    assert_at(path, 4e6 + 2.5, (Vec){3, 0, 0});
    shared_drop(path);
}

static void a_spline_passes_its_points_without_a_kink(void **state)
{
    (void)state;
    Path *path = make_path(PATH_SPLINE, false, square, 5);
    for (int loop = 0; loop < 2; loop++) {
        path->loop = loop;
        for (int i = 1; i < 5; i++) {
            assert_at(path, square[i].time, square[i].position);
            assert_true(kink(path, square[i].time) < 1e-3);
        }
    }
    /* A closed loop does not stop at its seam. */
    assert_true(vec_length(path_position(path, 5.01)) > 0.01);
    path->kind = PATH_LINES;
    assert_true(kink(path, 1) > 1);
    shared_drop(path);
}

static void a_spline_holds_still_and_does_not_overshoot(void **state)
{
    (void)state;
    const PathPoint points[] = {
        {0, {0, 0, 0}}, {0.1, {5, 0, 0}}, {10, {6, 0, 0}}, {12, {6, 0, 0}}, {13, {7, 0, 0}},
    };
    Path *path = make_path(PATH_SPLINE, false, points, 5);
    for (int i = 0; i < 1300; i++) {
        assert_true(path_position(path, (i + 1) / 100.0).x >= path_position(path, i / 100.0).x);
    }
    assert_at(path, 11, (Vec){6, 0, 0});
    shared_drop(path);
}

static void a_circle_turns_left_and_stops_unless_it_loops(void **state)
{
    (void)state;
    Path path = {.kind = PATH_CIRCLE, .circle = {{1, 0, 0}, 2, 4, 0}};
    assert_at(&path, 0, (Vec){1, 2, 0});
    assert_at(&path, 1, (Vec){-1, 0, 0});
    assert_at(&path, 5, (Vec){1, 2, 0});
    path.loop = true;
    assert_at(&path, 4e7 + 1, (Vec){-1, 0, 0});
    path.circle.period = -4;
    assert_at(&path, 5, (Vec){3, 0, 0});
}

static double ease(Easing easing, double share)
{
    return glide_share(&(Glide){.length = 1, .easing = easing}, share);
}

static void easings_rest_where_they_say(void **state)
{
    (void)state;
    for (int easing = 0; easing_names[easing]; easing++) {
        assert_true(ease(easing, 0) == 0 && ease(easing, 1) == 1);
        assert_int_equal(ease(easing, 1e-3) < 1e-5, easing == EASE_IN || easing == EASE_IN_OUT);
        assert_int_equal(ease(easing, 1 - 1e-3) > 1 - 1e-5,
                         easing == EASE_OUT || easing == EASE_IN_OUT);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lines_run_at_constant_speed_and_stand_at_both_ends),
        cmocka_unit_test(a_spline_passes_its_points_without_a_kink),
        cmocka_unit_test(a_spline_holds_still_and_does_not_overshoot),
        cmocka_unit_test(a_circle_turns_left_and_stops_unless_it_loops),
        cmocka_unit_test(easings_rest_where_they_say),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
