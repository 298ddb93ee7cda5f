/* Changes that wait for their frame: a binary heap of fixed size. */
#pragma once

#include "model/change.h"

#include <stdint.h>

typedef struct {
    int64_t frame;
    uint64_t order; /* changes for one frame keep the order in which they came */
    Change change;
} ScheduledChange;

typedef struct {
    ScheduledChange *heap;
    size_t count, capacity;
    uint64_t added;
} Schedule;

bool schedule_init(Schedule *schedule, size_t capacity);
void schedule_release(Schedule *schedule);

/* Both are real-time safe. The caller keeps the count within the capacity. */
void schedule_add(Schedule *schedule, const Change *change, int64_t frame);
/* The earliest change, if it is due before `before`. */
bool schedule_take(Schedule *schedule, int64_t before, Change *change, int64_t *frame);
