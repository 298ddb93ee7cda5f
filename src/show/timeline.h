/* The events that are to play: those of a scene from one of them on, after the glides that were
 * under way when the transport stopped there. It is the data of a CHANGE_SCENE, whose value.x
 * counts the events that have played. */
#pragma once

#include "model/scene.h"

/* Shared memory. */
typedef struct {
    const Scene *scene;      /* held */
    size_t first;            /* of its events */
    bool transport;          /* its time is the transport's */
    unsigned moves, locates; /* of the transport, when it was made; it plays until the next */
    Change master[2];        /* the master's gain and mute when the scene began */
    size_t resumed_count;
    SceneEvent resumed[];
} Timeline;

/* With room for that many glides. NULL without memory. */
Timeline *timeline_new(const Scene *scene, size_t first, size_t resumed_room);

/* NULL past the last, and without a timeline. Real-time safe. */
const SceneEvent *timeline_event(const Timeline *timeline, size_t index);

/* The first of the scene's own events that is still to play. */
size_t timeline_next_in_scene(const Timeline *timeline, size_t played);
