/* Adds up one thread's time by stage, when the engine is asked to. Real-time safe. */
#pragma once

#include "engine/engine.h"

#include <time.h>

typedef struct {
    bool on;
    int64_t last;
    int64_t nanoseconds[STAGE_COUNT];
} Stopwatch;

static inline void stopwatch_start(Stopwatch *watch)
{
    if (watch->on) {
        struct timespec now;
        clock_gettime(CLOCK_MONOTONIC, &now);
        watch->last = now.tv_sec * 1000000000LL + now.tv_nsec;
    }
}

/* Books the time since the start, or since the last lap. */
static inline void stopwatch_lap(Stopwatch *watch, EngineStage stage)
{
    if (watch->on) {
        const int64_t before = watch->last;
        stopwatch_start(watch);
        watch->nanoseconds[stage] += watch->last - before;
    }
}
