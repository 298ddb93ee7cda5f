#include "model/scene.h"

#include <stdlib.h>
#include <string.h>

Acoustics acoustics_default(void)
{
    /* Level stops rising 3 m from the reference, so a source that crosses a large hall gains no
     * more than the array has headroom for. */
    return (Acoustics){
        .distance = {.rolloff = 1, .near = 3}, .room = room_default(), .air = air_default()};
}

static void release(void *memory)
{
    Scene *scene = memory;
    for (int i = 0; i < MAX_SOURCES; i++) {
        free(scene->sources[i].file);
        free(scene->sources[i].filters);
        shared_drop(scene->sources[i].path);
        shared_drop(scene->sources[i].sends);
    }
    for (size_t i = 0; i < scene->event_count; i++) {
        shared_drop(scene->events[i].change.data);
    }
    free(scene->events);
    free(scene->file);
}

Scene *scene_new(void)
{
    Scene *scene = shared_new(sizeof *scene, release);
    if (scene) {
        scene->acoustics = acoustics_default();
        for (int i = 0; i < MAX_SOURCES; i++) {
            scene->sources[i].source = source_default();
        }
    }
    return scene;
}

Scene *scene_copy(const Scene *scene)
{
    Scene *copy = scene_new();
    if (!copy) {
        return NULL;
    }
    *copy = *scene;
    copy->file = NULL;
    copy->events = NULL;
    copy->event_count = 0;
    bool whole = true;
    for (SceneSource *source = copy->sources; source < copy->sources + MAX_SOURCES; source++) {
        source->has_file_events = false;
        shared_hold(source->path);
        shared_hold(source->sends);
        if (source->file && !(source->file = strdup(source->file))) {
            whole = false;
        }
        if (source->filters && !(source->filters = strdup(source->filters))) {
            whole = false;
        }
    }
    if (!whole) {
        scene_free(copy);
        return NULL;
    }
    return copy;
}

void scene_free(Scene *scene)
{
    shared_drop(scene);
}

bool scene_add_event(Scene *scene, double time, const Change *change)
{
    const size_t count = scene->event_count;
    const bool full = (count & (count - 1)) == 0; /* the room doubles at each power of two */
    if (full) {
        SceneEvent *grown = realloc(scene->events, sizeof *grown * (count ? 2 * count : 1));
        if (!grown) {
            return false;
        }
        scene->events = grown;
    }
    size_t at = count;
    for (; at > 0 && scene->events[at - 1].time > time; at--) {
        scene->events[at] = scene->events[at - 1];
    }
    scene->events[at] = (SceneEvent){time, *change};
    scene->event_count++;
    shared_hold(change->data);
    if (change_concerns_file(change)) {
        scene->sources[change->index - 1].has_file_events = true;
    }
    return true;
}

Scene *scene_without_events(const Scene *scene, const bool marked[MAX_SOURCES])
{
    Scene *copy = scene_copy(scene);
    bool whole = copy;
    for (size_t i = 0; whole && i < scene->event_count; i++) {
        const Change *change = &scene->events[i].change;
        if (change_kinds[change->kind].scope != FOR_EACH_SOURCE || !marked[change->index - 1]) {
            whole = scene_add_event(copy, scene->events[i].time, change);
        }
    }
    if (!whole) {
        scene_free(copy);
        return NULL;
    }
    return copy;
}

int scene_source_count(const Scene *scene)
{
    int count = MAX_SOURCES;
    while (count > 0 && !scene->sources[count - 1].present) {
        count--;
    }
    return count;
}
