#include "formats/acoustics_settings.h"

#include "formats/json_write.h"
#include "formats/scene_parts.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DOCUMENT "settings"

/* As a scene would have them with both turned on. */
static cJSON *as_scene(const Acoustics *acoustics)
{
    Acoustics all = *acoustics;
    all.room.present = true;
    all.air.present = true;
    cJSON *top = cJSON_CreateObject();
    return json_if_whole(top, acoustics_to_json(top, &all));
}

static bool add_part(cJSON *settings, const cJSON *top, const char *part, bool on)
{
    bool ok = top && cJSON_AddBoolToObject(settings, part, on);
    for (const cJSON *key = ok ? cJSON_GetObjectItem(top, part)->child : NULL; ok && key;
         key = key->next) {
        char name[32];
        snprintf(name, sizeof name, "%s/%s", part, key->string);
        ok = json_add(settings, name, cJSON_Duplicate(key, true));
    }
    return ok;
}

cJSON *acoustics_settings(const Acoustics *acoustics)
{
    cJSON *top = as_scene(acoustics);
    cJSON *settings = cJSON_CreateObject();
    const bool ok = add_part(settings, top, "room", acoustics->room.present) &&
                    add_part(settings, top, "air", acoustics->air.present) &&
                    (cJSON_HasObjectItem(settings, "room/center") ||
                     json_add(settings, "room/center", json_from_vector(acoustics->room.center)));
    cJSON_Delete(top);
    return json_if_whole(settings, ok);
}

static bool read_back(const cJSON *top, Acoustics *acoustics, Error *error)
{
    Error cause = {"out of memory"};
    char *text = top ? cJSON_PrintUnformatted(top) : NULL;
    JsonDocument *document = text ? json_parse(text, strlen(text), DOCUMENT, &cause) : NULL;
    const bool ok = document && acoustics_from_json(json_root(document), acoustics);
    json_close(document);
    free(text);
    /* There is no file or line to name. */
    const size_t prefix = strlen(DOCUMENT ":1: ");
    const bool placed = strncmp(cause.text, DOCUMENT ":1: ", prefix) == 0;
    return ok || error_set(error, "%s", cause.text + (placed ? prefix : 0));
}

/* Takes the keys of `top`, which it deletes, and leaves room and air on or off as they are. */
static bool take(Acoustics *acoustics, cJSON *top, Error *error)
{
    /* A room that is off may still lack both the keys that make it one. */
    cJSON *room = cJSON_GetObjectItem(top, "room");
    const bool unfinished = !acoustics->room.present && !cJSON_HasObjectItem(room, "size") &&
                            !cJSON_HasObjectItem(room, "t60");
    if (unfinished) {
        cJSON_AddNumberToObject(room, "t60", 0);
    }
    Acoustics next = acoustics_default();
    const bool ok = read_back(top, &next, error);
    cJSON_Delete(top);
    if (unfinished) {
        memcpy(next.room.t60, room_default().t60, sizeof next.room.t60);
    }
    next.room.present = acoustics->room.present;
    next.air.present = acoustics->air.present;
    if (ok) {
        *acoustics = next;
    }
    return ok;
}

bool acoustics_switch(Acoustics *acoustics, const char *name, bool on, Error *error)
{
    Acoustics next = *acoustics;
    *(strcmp(name, "room") == 0 ? &next.room.present : &next.air.present) = on;
    if (!take(&next, as_scene(&next), error)) {
        return false;
    }
    *acoustics = next;
    return true;
}

bool acoustics_set(Acoustics *acoustics, const char *name, const cJSON *value, Error *error)
{
    const char *key = name + strcspn(name, "/") + 1;
    cJSON *top = as_scene(acoustics);
    cJSON *part = cJSON_GetObjectItem(top, strncmp(name, "air/", 4) == 0 ? "air" : "room");
    cJSON_DeleteItemFromObject(part, key);
    top = json_if_whole(top, !value || json_add(part, key, cJSON_Duplicate(value, true)));
    return take(acoustics, top, error);
}
