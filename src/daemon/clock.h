/* The daemon's clocks, in seconds. */
#pragma once

#include <time.h>

static inline double clock_seconds(clockid_t clock)
{
    struct timespec time;
    clock_gettime(clock, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* For intervals and deadlines: setting the date does not move it. */
static inline double clock_now(void)
{
    return clock_seconds(CLOCK_MONOTONIC);
}
