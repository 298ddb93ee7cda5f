#include "osc/recall.h"

#include "osc/control_state.h"

#include <stdlib.h>
#include <string.h>

#define SWAP(type, a, b)                                                                           \
    do {                                                                                           \
        type kept = (a);                                                                           \
        (a) = (b);                                                                                 \
        (b) = kept;                                                                                \
    } while (0)

static bool same_sound(const SceneSource *a, const SceneSource *b)
{
    if (!a->file || !b->file) {
        return a->file == b->file;
    }
    return strcmp(a->file, b->file) == 0 && a->file_channel == b->file_channel;
}

static bool draft_key(Request *request, const SceneSource *next, SourceKey key, double seconds)
{
    const Vec value = source_get(&next->source, key);
    switch (key) {
    case KEY_POSITION:
        if (next->path || !next->placed) {
            return true;
        }
        /* A source that was nowhere has no way to come. */
        return request_glide(request, key, value, request_target(request)->placed ? seconds : 0,
                             EASE_IN_OUT);
    case KEY_DIRECTION:
        if (vec_length(value) == 0 || vec_length(request_target(request)->source.direction) == 0) {
            return request_set(request, key, value);
        }
        return request_glide(request, key, value, seconds, EASE_IN_OUT);
    case KEY_GAIN_DB:
    case KEY_MUTE:
        return request_glide(request, key, value, seconds, EASE_LINEAR);
    default:
        return request_set(request, key, value);
    }
}

static bool draft_listed(Request *request, const SceneSource *next, double seconds)
{
    const SceneSource *now = show_source(request->show, request->source);
    /* A new sound fades in from silence. */
    bool valid = seconds == 0 || same_sound(now, next) || request_set_number(request, KEY_MUTE, 1);
    for (int key = 0; valid && key < KEY_COUNT; key++) {
        valid = draft_key(request, next, key, seconds);
    }
    return valid;
}

/* The files and paths of the old scene end with it. A live input is not the scene's to silence. */
static bool draft_source_change(Request *request, const SceneSource *next, double seconds)
{
    const SceneSource *now = show_source(request->show, request->source);
    const bool stays = !next->present || !next->placed;
    if (now->path && stays &&
        !request_set(request, KEY_POSITION, request_target(request)->source.position)) {
        return false;
    }
    if (next->present) {
        return draft_listed(request, next, seconds);
    }
    return !now->file || request_glide(request, KEY_MUTE, (Vec){1, 0, 0}, seconds, EASE_LINEAR);
}

/* Returns whether its file has to start. A loop that goes on from cue to cue does not. */
static bool install_source(Control *control, int id, SceneSource *next, bool timed)
{
    Show *show = control->show;
    SceneSource *now = &show->scene->sources[id - 1];
    const bool looping = now->source.loop && next->source.loop && !timed;
    const bool restart = !same_sound(now, next) || (next->file && !looping);
    if (strcmp(now->name, next->name) != 0) {
        show_rename(show, id, next->name);
        feedback_renamed(&control->feedback, id, NULL);
    }
    SWAP(char *, now->file, next->file);
    now->file_channel = next->file_channel;
    now->source.loop = next->source.loop;
    if (next->path) {
        SWAP(Path *, now->path, next->path);
        now->placed = true;
        show->glides[id - 1][KEY_POSITION] = (ShowGlide){0};
        show_send_path(show, id);
    }
    return restart;
}

static void install(Control *control, Scene *scene)
{
    Show *show = control->show;
    Scene *live = show->scene;
    const bool transport = live->transport || scene->transport;
    memcpy(live->name, scene->name, sizeof live->name);
    live->transport = scene->transport;
    SWAP(SceneEvent *, live->events, scene->events);
    SWAP(size_t, live->event_count, scene->event_count);
    show->next_event = 0;
    show->scene_start = show_clock(show);
    show->revision++;
    for (int id = 1; id <= show->source_count; id++) {
        SceneSource *next = &scene->sources[id - 1];
        if (next->present &&
            (install_source(control, id, next, live->event_count > 0) || transport) &&
            show->host.media) {
            show->host.media(show->host.context, id, true);
        }
    }
}

bool recall_scene(Request *request, Scene *scene, double seconds)
{
    const int count = request->show->source_count;
    if (scene_source_count(scene) > count) {
        return error_set(&request->error,
                         "the scene has source %d, but there are %d; raise --sources",
                         scene_source_count(scene), count);
    }
    for (request->source = 1; request->source <= count; request->source++) {
        if (!draft_source_change(request, &scene->sources[request->source - 1], seconds)) {
            return false;
        }
    }
    *draft_acoustics(request->draft) = scene->acoustics;
    request->indirect = true;
    if (!request->rehearsal) {
        install(request->control, scene);
    }
    return true;
}

Scene *snapshot_scene(const Show *show)
{
    Scene now = *show->scene;
    now.events = NULL;
    now.event_count = 0;
    now.name[0] = '\0';
    for (int i = show->source_count; i < MAX_SOURCES; i++) {
        now.sources[i].present = false;
    }
    return scene_copy(&now);
}
