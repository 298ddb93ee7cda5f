#include "formats/scene_events.h"

#include "formats/json_write.h"
#include "formats/source_json.h"
#include "model/sound.h"

#include <limits.h>
#include <stdlib.h>

typedef struct {
    double time;
    JsonNode node;
} EventEntry;

static bool add(Scene *scene, const EventEntry *entry, const Change *change)
{
    return scene_add_event(scene, entry->time, change) || json_fail(entry->node, "out of memory");
}

static bool read_sound(const EventEntry *entry, int id, Scene *scene)
{
    const JsonNode node = entry->node;
    const JsonNode name = json_member(node, "file");
    for (const char *const *key = JSON_KEYS("file_channel", "file_time", "play");
         !name.item && *key; key++) {
        if (json_member(node, *key).item) {
            return json_fail(json_member(node, *key),
                             "an event sets this only with a file; add \"file\"");
        }
    }
    Change change = {CHANGE_SOUND, .index = id};
    char *file = NULL;
    int channel = 0;
    bool plays = true;
    bool ok = sound_name_from_json(name, &file) &&
              json_integer(json_member(node, "file_channel"), 1, MAX_FILE_CHANNELS, &channel) &&
              json_number(json_member(node, "file_time"), 0, MAX_SCENE_SECONDS, &change.elapsed) &&
              json_flag(json_member(node, "play"), &plays);
    Sound *sound = ok && file ? sound_new(file, channel) : NULL;
    if (sound) {
        sound->paused = !plays;
        sound->transport = scene->transport;
        change.data = sound;
    }
    change.value.x = entry->time - change.elapsed;
    scene->sources[id - 1].present = scene->sources[id - 1].present || name.item;
    ok = ok && (sound || !file || json_fail(name, "out of memory")) &&
         (!name.item || add(scene, entry, &change));
    shared_drop(sound);
    free(file);
    return ok;
}

static bool read_sends(const EventEntry *entry, const Change *event, Scene *scene)
{
    Sends *sends = NULL;
    bool ok = sends_from_json(entry->node, &sends);
    if (ok && sends) {
        sends->seconds = event->seconds;
        ok = add(scene, entry, &(Change){CHANGE_SENDS, event->index, .data = sends});
    }
    shared_drop(sends);
    return ok;
}

static bool read_source_changes(const EventEntry *entry, Change change, Scene *scene)
{
    const char *keys[MAX_SOURCE_KEYS];
    source_keys(keys, JSON_KEYS("time", "source", "seconds", "easing", "file", "file_channel",
                                "file_time", "play", "sends"));
    const JsonNode source = json_member(entry->node, "source");
    bool ok = json_object(entry->node, keys) && json_require(source, "1") &&
              json_integer(source, 1, MAX_SOURCES, &change.index) &&
              read_sound(entry, change.index, scene) && read_sends(entry, &change, scene);
    change.kind = CHANGE_SOURCE;
    for (const cJSON *member = entry->node.item->child; ok && member; member = member->next) {
        change.key = source_key(member->string);
        if (change.key != KEY_COUNT) {
            const JsonNode value = json_member(entry->node, member->string);
            ok = source_value_from_json(value, change.key, &change.value) &&
                 add(scene, entry, &change);
        }
    }
    return ok;
}

static bool read_master_changes(const EventEntry *entry, Change change, Scene *scene)
{
    const JsonNode master = json_member(entry->node, "master");
    bool ok = json_object(entry->node, JSON_KEYS("time", "master", "seconds", "easing")) &&
              json_object(master, JSON_KEYS("gain_db", "mute"));
    for (const cJSON *member = master.item->child; ok && member; member = member->next) {
        const SourceKey like = source_key(member->string);
        change.kind = like == KEY_MUTE ? CHANGE_MASTER_MUTE : CHANGE_MASTER_GAIN_DB;
        ok = source_value_from_json(json_member(master, member->string), like, &change.value) &&
             add(scene, entry, &change);
    }
    return ok;
}

static bool read_event(const EventEntry *entry, Scene *scene)
{
    const JsonNode node = entry->node;
    const size_t before = scene->event_count;
    Change change = {0};
    int easing = EASE_LINEAR;
    if (!json_number(json_member(node, "seconds"), 0, MAX_SCENE_SECONDS, &change.seconds) ||
        !json_choice(json_member(node, "easing"), easing_names, &easing)) {
        return false;
    }
    change.easing = (Easing)easing;
    const bool ok = json_member(node, "master").item ? read_master_changes(entry, change, scene)
                                                     : read_source_changes(entry, change, scene);
    return ok && (scene->event_count > before ||
                  json_fail(node, "changes nothing; add a key such as \"gain_db\""));
}

static int by_time_then_place(const void *a, const void *b)
{
    const EventEntry *first = a;
    const EventEntry *second = b;
    if (first->time != second->time) {
        return first->time < second->time ? -1 : 1;
    }
    return first->node.index - second->node.index;
}

/* A file starts with the settings that it is given at the same time, as it does in a recall. */
static void sharpen_with_files(Scene *scene)
{
    const SceneEvent *end = scene->events + scene->event_count;
    for (SceneEvent *first = scene->events, *next = NULL; first < end; first = next) {
        bool starts[MAX_SOURCES + 1] = {false};
        for (next = first; next < end && next->time == first->time; next++) {
            starts[next->change.index] |= next->change.kind == CHANGE_SOUND;
        }
        for (SceneEvent *event = first; event < next; event++) {
            event->change.sharp = starts[event->change.index] && event->change.seconds == 0;
        }
    }
}

/* Sorted first, because adding them out of order would take quadratic time. */
bool events_from_json(JsonNode list, Scene *scene)
{
    if (!json_list(list, INT_MAX, "events")) {
        return false;
    }
    EventEntry *entries = calloc((size_t)cJSON_GetArraySize(list.item) + 1, sizeof *entries);
    if (!entries) {
        return json_fail(list, "out of memory");
    }
    size_t count = 0;
    bool ok = true;
    for (JsonNode node = json_first(list); ok && node.item; node = json_next(node)) {
        const JsonNode time = json_member(node, "time");
        entries[count].node = node;
        ok = json_require(time, "2.5") &&
             json_number(time, 0, MAX_SCENE_SECONDS, &entries[count++].time);
    }
    qsort(entries, count, sizeof *entries, by_time_then_place);
    for (size_t i = 0; ok && i < count; i++) {
        ok = read_event(&entries[i], scene);
    }
    free(entries);
    if (scene->event_count > 0) {
        sharpen_with_files(scene);
    }
    return ok;
}

static bool add_sound(cJSON *object, const Change *change, const char *file)
{
    const Sound *sound = change->data;
    if (!sound) {
        return cJSON_AddStringToObject(object, "file", "");
    }
    return sound_name_to_json(object, sound->file, file) &&
           (!sound->channel || cJSON_AddNumberToObject(object, "file_channel", sound->channel)) &&
           (change->elapsed <= 0 ||
            cJSON_AddNumberToObject(object, "file_time", change->elapsed)) &&
           (!sound->paused || cJSON_AddFalseToObject(object, "play"));
}

static bool add_change(cJSON *object, const Change *change, const char *file)
{
    if (change->kind == CHANGE_SOUND) {
        return cJSON_AddNumberToObject(object, "source", change->index) &&
               add_sound(object, change, file);
    }
    if (change->kind == CHANGE_SENDS) {
        const Sends *sends = change->data;
        return cJSON_AddNumberToObject(object, "source", change->index) &&
               json_add(object, "sends", sends_to_json(sends, true)) &&
               (sends->seconds <= 0 || cJSON_AddNumberToObject(object, "seconds", sends->seconds));
    }
    SourceKey key = change->key;
    if (change->kind != CHANGE_SOURCE) {
        key = change->kind == CHANGE_MASTER_MUTE ? KEY_MUTE : KEY_GAIN_DB;
        object = cJSON_AddObjectToObject(object, "master");
    } else if (!cJSON_AddNumberToObject(object, "source", change->index)) {
        return false;
    }
    return json_add(object, source_params[key].name, source_value_to_json(key, change->value));
}

static cJSON *event_to_json(const SceneEvent *event, const char *file)
{
    const Change *change = &event->change;
    cJSON *object = cJSON_CreateObject();
    const bool ok =
        cJSON_AddNumberToObject(object, "time", event->time) && add_change(object, change, file) &&
        (change->seconds <= 0 || cJSON_AddNumberToObject(object, "seconds", change->seconds)) &&
        (change->easing == EASE_LINEAR ||
         cJSON_AddStringToObject(object, "easing", easing_names[change->easing]));
    return json_if_whole(object, ok);
}

cJSON *events_to_json(const Scene *scene, const char *file)
{
    cJSON *list = cJSON_CreateArray();
    bool ok = true;
    for (size_t i = 0; ok && i < scene->event_count; i++) {
        const ChangeKind kind = scene->events[i].change.kind;
        /* A scene holds no loudspeakers. */
        if (kind == CHANGE_SOURCE || kind == CHANGE_SOUND || kind == CHANGE_SENDS ||
            kind == CHANGE_MASTER_GAIN_DB || kind == CHANGE_MASTER_MUTE) {
            ok = json_add(list, NULL, event_to_json(&scene->events[i], file));
        }
    }
    return json_if_whole(list, ok);
}
