#include "show/timeline.h"

static void release(void *memory)
{
    shared_drop(((Timeline *)memory)->scene);
}

Timeline *timeline_new(const Scene *scene, size_t first, size_t resumed_room)
{
    Timeline *timeline = shared_new(sizeof *timeline + resumed_room * sizeof(SceneEvent), release);
    if (timeline) {
        timeline->scene = shared_hold(scene);
        timeline->first = first;
        timeline->transport = scene->transport;
    }
    return timeline;
}

size_t timeline_next_in_scene(const Timeline *timeline, size_t played)
{
    const size_t resumed = timeline->resumed_count;
    return timeline->first + (played > resumed ? played - resumed : 0);
}

const SceneEvent *timeline_event(const Timeline *timeline, size_t index)
{
    if (!timeline) {
        return NULL;
    }
    if (index < timeline->resumed_count) {
        return &timeline->resumed[index];
    }
    const size_t own = timeline_next_in_scene(timeline, index);
    return own < timeline->scene->event_count ? &timeline->scene->events[own] : NULL;
}
