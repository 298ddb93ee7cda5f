#include "show/recall.h"

#include "show/timeline.h"

#include <stdio.h>
#include <string.h>

Change scene_change(const Scene *scene, const Change *which)
{
    const SceneSource *source = &scene->sources[which->index - 1];
    Change change = {which->kind, which->index, which->key, .indirect = true};
    if (which->kind == CHANGE_SOUND) {
        Sound *sound = source->file ? sound_new(source->file, source->file_channel) : NULL;
        if (sound) {
            sound->transport = scene->transport;
        }
        change.data = sound;
    } else if (which->key == KEY_POSITION && source->path) {
        change.kind = CHANGE_PATH;
        change.value.x = scene->transport;
        change.data = shared_hold(source->path);
    } else {
        change.value = source_get(&source->source, which->key);
    }
    return change;
}

/* Drops the change's data. */
static bool add(Transaction *transaction, Change change, Error *error)
{
    change.indirect = true;
    const bool added = transaction_add(transaction, &change, error);
    shared_drop(change.data);
    return added;
}

static bool add_timeline(Transaction *transaction, const Scene *scene, double seconds, Error *error)
{
    size_t passed = 0;
    while (passed < scene->event_count && scene->events[passed].time < seconds) {
        passed++;
    }
    Timeline *timeline = timeline_new(scene, scene->transport ? 0 : passed, 0);
    for (int i = 0; timeline && i < 2; i++) {
        const Change which = {.kind = i ? CHANGE_MASTER_MUTE : CHANGE_MASTER_GAIN_DB};
        timeline->master[i] = which;
        timeline->master[i].value = transaction_setting(transaction, &which).change.value;
    }
    const Change acoustics = {CHANGE_ACOUSTICS, .indirect = true,
                              .data = shared_copy(&scene->acoustics, sizeof scene->acoustics)};
    return transaction_give(transaction, &acoustics, error) &
           transaction_give(transaction,
                            &(Change){CHANGE_SCENE, .elapsed = seconds, .data = timeline}, error);
}

static bool add_name(Transaction *transaction, int id, const char *name, Error *error)
{
    const Change change = {CHANGE_NAME, id, .indirect = true,
                           .data = shared_copy(name, strlen(name) + 1)};
    return transaction_give(transaction, &change, error);
}

/* --- A new show ---------------------------------------------------------------------------- */

static bool load_source(Transaction *transaction, const Scene *scene, int id, double seconds,
                        Error *error)
{
    const SceneSource *source = &scene->sources[id - 1];
    Change sound = scene_change(scene, &(Change){CHANGE_SOUND, .index = id});
    sound.elapsed = seconds;
    bool ok = add(transaction, sound, error) && add_name(transaction, id, source->name, error);
    for (int key = 0; ok && key < KEY_COUNT; key++) {
        if (key != KEY_POSITION || source->placed) {
            Change change = scene_change(scene, &(Change){CHANGE_SOURCE, id, .key = key});
            change.elapsed = change.data ? seconds : 0;
            ok = add(transaction, change, error);
        }
    }
    return ok;
}

bool load_scene(Transaction *transaction, const Scene *scene, double seconds, Error *error)
{
    bool ok = add_timeline(transaction, scene, seconds, error);
    for (int id = 1; ok && id <= MAX_SOURCES; id++) {
        ok = !scene->sources[id - 1].present || load_source(transaction, scene, id, seconds, error);
    }
    return ok;
}

/* --- A recall ------------------------------------------------------------------------------ */

/* The recall of one source. */
typedef struct {
    const Scene *scene;
    const SceneSource *next;
    ShowSource now;
    double seconds;
    bool new_sound; /* another file, or the JACK input in place of one */
    bool restarts;  /* its sound starts from the beginning */
} SourceRecall;

static bool is_same_sound(const Sound *now, const SceneSource *next)
{
    if (!now || !next->file) {
        return !now && !next->file;
    }
    return strcmp(now->file, next->file) == 0 && now->channel == next->file_channel;
}

/* A file that loops in both scenes plays on, unless it must keep time with something. */
static bool plays_on(const SourceRecall *recall)
{
    const Sound *sound = recall->now.sound;
    return !sound ||
           (recall->now.source.loop && recall->next->source.loop && !sound->paused &&
            recall->scene->event_count == 0 && !sound->transport && !recall->scene->transport);
}

/* How long a key takes to reach its new value. A new sound has its own gain from its start. */
static double glide_seconds(const SourceRecall *recall, const Change *change)
{
    if (change->kind == CHANGE_PATH || !change_glides(change)) {
        return 0;
    }
    switch (change->key) {
    case KEY_POSITION:
        return recall->now.placed ? recall->seconds : 0;
    case KEY_DIRECTION:
        return vec_length(change->value) > 0 && vec_length(recall->now.source.direction) > 0
                   ? recall->seconds
                   : 0;
    case KEY_GAIN_DB:
        return recall->new_sound ? 0 : recall->seconds;
    default:
        return recall->seconds;
    }
}

static bool recall_listed(Transaction *transaction, SourceRecall *recall, int id, Error *error)
{
    recall->new_sound = !is_same_sound(recall->now.sound, recall->next);
    recall->restarts = recall->new_sound || !plays_on(recall);
    bool ok = add_name(transaction, id, recall->next->name, error);
    if (ok && (recall->restarts || recall->next->has_file_events)) {
        Change sound = scene_change(recall->scene, &(Change){CHANGE_SOUND, .index = id});
        sound.sharp = recall->restarts;
        ok = add(transaction, sound, error);
    }
    if (ok && recall->new_sound && recall->seconds > 0) {
        const Change silence = {CHANGE_SOURCE, id, KEY_MUTE, .value.x = 1, .sharp = true};
        ok = add(transaction, silence, error);
    }
    for (int key = 0; ok && key < KEY_COUNT; key++) {
        if (key != KEY_POSITION || recall->next->placed) {
            Change change = scene_change(recall->scene, &(Change){CHANGE_SOURCE, id, .key = key});
            change.seconds = glide_seconds(recall, &change);
            change.easing = source_params[key].type == PARAM_VECTOR ? EASE_IN_OUT : EASE_LINEAR;
            change.sharp = recall->restarts && change.seconds == 0;
            ok = add(transaction, change, error);
        }
    }
    return ok;
}

/* The files and paths of the old scene end with it. A live input is not the scene's to silence. */
static bool recall_source(Transaction *transaction, const Scene *scene, int id, double seconds,
                          Error *error)
{
    SourceRecall recall = {scene, &scene->sources[id - 1], *transaction_source(transaction, id),
                           .seconds = seconds};
    const Change stay = {CHANGE_SOURCE, id, KEY_POSITION, .value = recall.now.source.position};
    if (recall.now.path && !(recall.next->present && recall.next->placed) &&
        !add(transaction, stay, error)) {
        return false;
    }
    if (recall.next->present) {
        return recall_listed(transaction, &recall, id, error);
    }
    const Change fade_out = {CHANGE_SOURCE, id, KEY_MUTE, .value.x = 1, .seconds = seconds};
    return !recall.now.sound || add(transaction, fade_out, error);
}

bool recall_scene(Transaction *transaction, const Scene *scene, double seconds, Error *error)
{
    const int count = show_source_count(transaction_show(transaction));
    if (scene_source_count(scene) > count) {
        return error_set(error, "the scene has source %d, but there are %d; raise --sources",
                         scene_source_count(scene), count);
    }
    bool ok = add_timeline(transaction, scene, 0, error);
    for (int id = 1; ok && id <= count; id++) {
        ok = recall_source(transaction, scene, id, seconds, error);
    }
    return ok;
}

/* --- A store ------------------------------------------------------------------------------- */

Scene *snapshot_scene(Transaction *transaction)
{
    Scene *scene = scene_new();
    if (!scene) {
        return NULL;
    }
    const Timeline *timeline = transaction_data(transaction, CHANGE_SCENE, 0);
    scene->transport = timeline->transport;
    scene->acoustics = *transaction_acoustics(transaction);
    for (int id = 1; id <= show_source_count(transaction_show(transaction)); id++) {
        const ShowSource *now = transaction_source(transaction, id);
        SceneSource *entry = &scene->sources[id - 1];
        entry->present = now->present;
        entry->placed = now->placed;
        entry->source = now->source;
        entry->source.position = now->path ? (Vec){0} : now->source.position;
        entry->path = shared_hold(now->path);
        snprintf(entry->name, sizeof entry->name, "%s", now->name);
        entry->file_channel = now->sound ? now->sound->channel : 0;
        if (now->sound && !(entry->file = strdup(now->sound->file))) {
            scene_free(scene);
            return NULL;
        }
    }
    return scene;
}
