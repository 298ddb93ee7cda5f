#include "unit.h"

#include "daemon/worst_block.h"

#include <stdbool.h>

static void a_long_block_shows_for_five_seconds(void **state)
{
    (void)state;
    WorstBlock worst = {0};
    assert_near(worst_block_read(&worst, 100), 0, 0);
    for (int tenth = 1000; tenth < 1200; tenth++) {
        const double now = tenth / 10.0;
        worst_block_add(&worst, now, tenth == 1039 ? 0.9 : 0.2);
        const bool recent = tenth >= 1039 && tenth < 1090;
        assert_near(worst_block_read(&worst, now), recent ? 0.9 : 0.2, 0);
    }
    assert_near(worst_block_read(&worst, 126), 0, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_long_block_shows_for_five_seconds)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
