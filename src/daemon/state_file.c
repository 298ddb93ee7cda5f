#include "daemon/state_file.h"

#include "base/clock.h"
#include "formats/atomic_file.h"
#include "formats/file_name.h"
#include "formats/json_write.h"
#include "formats/scene_events.h"
#include "formats/scene_file.h"
#include "show/show_json.h"
#include "show/snapshot.h"

#include <dirent.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* More than these go into the folder. */
enum { MOST_POINTS = 32, MOST_EVENTS = 16 };

enum { PART_PATH_BYTES = PATH_MAX + 64 };

/* An empty `name` gives the folder itself. */
static void part_path(const char *path, const char *name, char *part)
{
    snprintf(part, PART_PATH_BYTES, "%s.d%s%s", path, *name ? "/" : "", name);
}

/* --- Writing ------------------------------------------------------------------------------- */

static void release(void *memory)
{
    SavedShow *saved = memory;
    scene_free(saved->scene);
    shared_drop(saved->recalled);
    cJSON_Delete(saved->rest);
}

SavedShow *saved_show_new(Show *show, uint64_t events_number)
{
    SavedShow *saved = shared_new(sizeof *saved, release);
    if (!saved) {
        return NULL;
    }
    *saved = (SavedShow){show_snapshot(show), shared_hold(show_scene(show)), events_number,
                         show_to_json(show), round(1000 * clock_wall()) / 1000};
    if (!saved->scene || !saved->rest) {
        shared_drop(saved);
        return NULL;
    }
    memcpy(saved->scene->name, saved->recalled->name, sizeof saved->scene->name);
    return saved;
}

static bool write_part(const char *path, const char *name, cJSON *json, Error *error)
{
    char part[PART_PATH_BYTES];
    part_path(path, "", part);
    mkdir(part, 0777);
    part_path(path, name, part);
    const bool ok = json_write(part, json, error);
    cJSON_Delete(json);
    return ok;
}

static bool add_events(cJSON *top, const char *path, const SavedShow *saved, Error *error)
{
    const Scene *recalled = saved->recalled;
    if (recalled->event_count <= MOST_EVENTS) {
        return recalled->event_count == 0 || json_add(cJSON_GetObjectItem(top, "scene"), "events",
                                                      events_to_json(recalled, NULL));
    }
    char name[NAME_MAX];
    char part[PART_PATH_BYTES];
    snprintf(name, sizeof name, "events-%" PRIu64 ".json", saved->events_number);
    part_path(path, name, part);
    return (access(part, F_OK) == 0 ||
            write_part(path, name, events_to_json(recalled, NULL), error)) &&
           cJSON_AddStringToObject(top, "events_file", name);
}

/* Only files of our own kinds are touched. */
static void remove_unnamed_parts(const char *path, const char *text)
{
    char part[PART_PATH_BYTES];
    part_path(path, "", part);
    DIR *folder = opendir(part);
    if (!folder) {
        return;
    }
    for (const struct dirent *entry = NULL; (entry = readdir(folder));) {
        const char *name = entry->d_name;
        const bool ours = strstr(name, ".points") || strstr(name, "events-") == name ||
                          strcmp(name, "clock.json") == 0;
        if (ours && (strcmp(name, "clock.json") == 0 || !strstr(text, name))) {
            unlinkat(dirfd(folder), name, 0);
        }
    }
    closedir(folder);
    rmdir(part);
}

bool state_file_write(const char *path, const SavedShow *saved, size_t *bytes, Error *error)
{
    char part[PART_PATH_BYTES];
    part_path(path, "", part);
    char *folder = file_name_resolve(NULL, part);
    cJSON *top = cJSON_CreateObject();
    error_set(error, "out of memory");
    bool ok = folder && cJSON_AddNumberToObject(top, "version", 1) &&
              cJSON_AddNumberToObject(top, "saved", saved->saved) &&
              json_add(top, "scene",
                       scene_to_json_apart(saved->scene, path, folder, MOST_POINTS, error)) &&
              add_events(top, path, saved, error);
    for (cJSON *item = saved->rest->child; ok && item; item = item->next) {
        ok = cJSON_AddItemReferenceToObject(top, item->string, item);
    }
    char *text = ok ? json_format_file(path, top, error) : NULL;
    *bytes = text ? strlen(text) : 0;
    ok = text && atomic_write(path, text, *bytes, error);
    if (ok) {
        remove_unnamed_parts(path, text);
    }
    free(text);
    free(folder);
    cJSON_Delete(top);
    return ok;
}

bool state_file_write_clock(const char *path, double saved, double later, Error *error)
{
    cJSON *json = cJSON_CreateObject();
    cJSON_AddNumberToObject(json, "saved", saved);
    cJSON_AddNumberToObject(json, "later", later);
    return write_part(path, "clock.json", json, error);
}

/* --- Reading ------------------------------------------------------------------------------- */

static bool check_version(JsonNode node)
{
    int version = 0;
    return json_require(node, "1") && json_integer(node, 1, INT_MAX, &version) &&
           (version == 1 ||
            json_fail(node, "version %d was saved by a later wfsd; this one reads 1", version));
}

static bool read_events(const char *path, JsonNode node, Scene *scene, Error *error)
{
    const char *name = NULL;
    if (!json_string(node, &name) || !name) {
        return !node.item;
    }
    char part[PART_PATH_BYTES];
    part_path(path, name, part);
    JsonDocument *document = json_open(part, error);
    const bool valid = document && events_from_json(json_root(document), scene);
    json_close(document);
    return valid;
}

/* 0 if the clock's file is missing, damaged or of another state. */
static double read_later(const char *path, JsonNode saved)
{
    char part[PART_PATH_BYTES];
    Error unused;
    double later = 0;
    part_path(path, "clock.json", part);
    JsonDocument *document = json_open(part, &unused);
    if (document &&
        cJSON_Compare(saved.item, json_member(json_root(document), "saved").item, true)) {
        json_number(json_member(json_root(document), "later"), 0, MAX_SCENE_SECONDS, &later);
    }
    json_close(document);
    return later;
}

bool state_file_read(const char *path, Show *show, Error *error)
{
    JsonDocument *document = json_open(path, error);
    if (!document) {
        return false;
    }
    const JsonNode top = json_root(document);
    const JsonNode saved_scene = json_member(top, "scene");
    Scene *scene = check_version(json_member(top, "version")) && json_require(saved_scene, "{}")
                       ? scene_from_json(saved_scene)
                       : NULL;
    const bool valid =
        scene && read_events(path, json_member(top, "events_file"), scene, error) &&
        show_from_json(show, scene, top, read_later(path, json_member(top, "saved")));
    scene_free(scene);
    json_close(document);
    return valid;
}

/* Never over an earlier one: it may be all that is left of a show. */
bool state_file_set_aside(const char *path, Error *aside)
{
    char name[PART_PATH_BYTES];
    snprintf(name, sizeof name, "%s.damaged", path);
    for (int number = 2; access(name, F_OK) == 0; number++) {
        snprintf(name, sizeof name, "%s.damaged-%d", path, number);
    }
    if (rename(path, name) != 0) {
        return false;
    }
    char folder[PART_PATH_BYTES];
    char folder_aside[PART_PATH_BYTES + 2];
    part_path(path, "", folder);
    snprintf(folder_aside, sizeof folder_aside, "%s.d", name);
    rename(folder, folder_aside);
    error_set(aside, "%s", name);
    return true;
}
