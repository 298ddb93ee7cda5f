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

Scene *scene_new(void)
{
    Scene *scene = calloc(1, sizeof *scene);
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
    Scene *copy = malloc(sizeof *copy);
    if (!copy) {
        return NULL;
    }
    *copy = *scene;
    copy->file = scene->file ? strdup(scene->file) : NULL;
    bool whole = !scene->file || copy->file;
    for (int i = 0; i < MAX_SOURCES; i++) {
        const SceneSource *from = &scene->sources[i];
        SceneSource *to = &copy->sources[i];
        to->file = from->file ? strdup(from->file) : NULL;
        to->path = shared_hold(from->path);
        whole = whole && (!from->file || to->file);
    }
    copy->events = NULL;
    copy->event_count = 0;
    for (size_t i = 0; whole && i < scene->event_count; i++) {
        whole = scene_add_event(copy, scene->events[i].time, &scene->events[i].change);
    }
    if (!whole) {
        scene_free(copy);
        return NULL;
    }
    return copy;
}

void scene_free(Scene *scene)
{
    if (!scene) {
        return;
    }
    for (int i = 0; i < MAX_SOURCES; i++) {
        free(scene->sources[i].file);
        shared_drop(scene->sources[i].path);
    }
    free(scene->events);
    free(scene->file);
    free(scene);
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
    return true;
}

int scene_source_count(const Scene *scene)
{
    int count = MAX_SOURCES;
    while (count > 0 && !scene->sources[count - 1].present) {
        count--;
    }
    return count;
}
