#include "engine/schedule.h"

#include "base/vectorise.h"

bool schedule_init(Schedule *schedule, size_t capacity)
{
    *schedule =
        (Schedule){.heap = lanes_alloc(capacity, sizeof(ScheduledChange)), .capacity = capacity};
    return schedule->heap;
}

void schedule_release(Schedule *schedule)
{
    free(schedule->heap);
}

static bool earlier(const ScheduledChange *a, const ScheduledChange *b)
{
    return a->frame != b->frame ? a->frame < b->frame : a->order < b->order;
}

void schedule_add(Schedule *schedule, const Change *change, int64_t frame)
{
    const ScheduledChange added = {frame, schedule->added++, *change};
    size_t hole = schedule->count++;
    for (; hole > 0 && earlier(&added, &schedule->heap[(hole - 1) / 2]); hole = (hole - 1) / 2) {
        schedule->heap[hole] = schedule->heap[(hole - 1) / 2];
    }
    schedule->heap[hole] = added;
}

bool schedule_take(Schedule *schedule, int64_t before, Change *change, int64_t *frame)
{
    ScheduledChange *heap = schedule->heap;
    if (schedule->count == 0 || heap[0].frame >= before) {
        return false;
    }
    *change = heap[0].change;
    *frame = heap[0].frame;
    const ScheduledChange last = heap[--schedule->count];
    size_t hole = 0;
    for (size_t child = 1; child < schedule->count; child = 2 * hole + 1) {
        child += child + 1 < schedule->count && earlier(&heap[child + 1], &heap[child]);
        if (!earlier(&heap[child], &last)) {
            break;
        }
        heap[hole] = heap[child];
        hole = child;
    }
    heap[hole] = last;
    return true;
}
