/* The machine's two clocks, in seconds. */
#pragma once

#include <time.h>

static inline double clock_seconds(clockid_t clock)
{
    struct timespec time;
    clock_gettime(clock, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

/* For leases and rates: it never steps. */
static inline double clock_steady(void)
{
    return clock_seconds(CLOCK_MONOTONIC);
}

/* For time tags: seconds since 1970. */
static inline double clock_wall(void)
{
    return clock_seconds(CLOCK_REALTIME);
}
