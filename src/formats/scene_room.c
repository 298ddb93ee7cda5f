/* A scene's "distance", "room" and "air". */
#include "formats/json_write.h"
#include "formats/scene_file.h"
#include "formats/scene_parts.h"

#include <float.h>

/* The keys of a part follow its switch in the table. */
static bool is_key(const RoomParam *param)
{
    return param < room_params + ROOM_PARAM_COUNT && param->name;
}

static bool read_key(JsonNode node, const RoomParam *param, Acoustics *acoustics)
{
    double values[ROOM_BANDS] = {0};
    int count = 1;
    bool ok = true;
    if (param->type == ROOM_PARAM_VECTOR) {
        Vec vector = {0};
        ok = json_vector(node, param->high, &vector);
        values[0] = vector.x;
        values[1] = vector.y;
        values[2] = vector.z;
        count = 3;
    } else if (param->type == ROOM_PARAM_OCTAVES && cJSON_GetArraySize(node.item) > 1 &&
               cJSON_IsArray(node.item)) {
        count = cJSON_GetArraySize(node.item);
        for (JsonNode entry = json_first(node); ok && entry.item && entry.index < ROOM_BANDS;
             entry = json_next(entry)) {
            ok = json_number(entry, param->low, param->high, &values[entry.index]);
        }
    } else {
        ok = json_number(node, -DBL_MAX, DBL_MAX, values);
    }
    Error cause;
    return ok && (room_param_set(acoustics, param, values, count, &cause) ||
                  json_fail(node, "%s", cause.text));
}

static bool read_part(JsonNode node, const RoomParam *part, Acoustics *acoustics)
{
    const char *names[ROOM_PARAM_COUNT] = {NULL};
    for (int i = 0; is_key(part + 1 + i); i++) {
        names[i] = part[1 + i].name;
    }
    bool ok = json_object(node, names) && room_param_set(acoustics, part, &(double){1}, 1, NULL);
    for (const RoomParam *param = part + 1; ok && is_key(param); param++) {
        const JsonNode key = json_member(node, param->name);
        ok = !key.item || read_key(key, param, acoustics);
    }
    return ok;
}

static unsigned room_keys_in(JsonNode top)
{
    unsigned keys = 0;
    for (int i = 0; i < ROOM_PARAM_COUNT; i++) {
        const RoomParam *param = &room_params[i];
        const cJSON *part = json_member(top, param->part).item;
        if (param->name ? cJSON_GetObjectItemCaseSensitive(part, param->name) : part) {
            keys |= 1U << i;
        }
    }
    return keys;
}

bool acoustics_from_json(JsonNode top, Scene *scene)
{
    Acoustics *acoustics = &scene->acoustics;
    const JsonNode distance = json_member(top, "distance");
    bool ok =
        json_object(distance, JSON_KEYS("rolloff", "near")) &&
        json_number(json_member(distance, "rolloff"), 0, 4, &acoustics->distance.rolloff) &&
        json_number(json_member(distance, "near"), 0.01, MAX_COORDINATE, &acoustics->distance.near);
    for (const RoomParam *part = room_params; ok && part < room_params + ROOM_PARAM_COUNT; part++) {
        const JsonNode node = json_member(top, part->part);
        if (part->offset == offsetof(Acoustics, air.present) && !cJSON_IsObject(node.item)) {
            ok = json_flag(node, &acoustics->air.present);
        } else if (!part->name && node.item) {
            ok = read_part(node, part, acoustics);
        }
    }
    const JsonNode room = json_member(top, "room");
    const char *key = NULL;
    Error cause;
    if (!ok) {
        return false;
    }
    scene->has_rolloff = json_member(distance, "rolloff").item;
    scene->has_near = json_member(distance, "near").item;
    scene->room_keys = room_keys_in(top);
    if (room_check(&acoustics->room, &key, &cause)) {
        return true;
    }
    /* A partial scene's room may count on the keys that it leaves alone. By itself it is off. */
    acoustics->room.present = false;
    return scene->partial || json_fail(key ? json_member(room, key) : room, "%s", cause.text);
}

bool room_param_to_json(cJSON *object, const char *key, const Acoustics *acoustics,
                        const RoomParam *param)
{
    double values[ROOM_BANDS];
    const int count = room_param_get(acoustics, param, values);
    if (param->type == ROOM_PARAM_SWITCH) {
        return cJSON_AddBoolToObject(object, key, values[0] != 0);
    }
    return count == 0 || json_add(object, key,
                                  count == 1 ? cJSON_CreateNumber(values[0])
                                             : cJSON_CreateDoubleArray(values, count));
}

bool acoustics_to_json(cJSON *top, const Acoustics *acoustics)
{
    cJSON *distance = cJSON_AddObjectToObject(top, "distance");
    bool ok = cJSON_AddNumberToObject(distance, "rolloff", acoustics->distance.rolloff) &&
              cJSON_AddNumberToObject(distance, "near", acoustics->distance.near);
    for (const RoomParam *part = room_params; ok && part < room_params + ROOM_PARAM_COUNT; part++) {
        double on[ROOM_BANDS];
        if (part->name || !room_param_get(acoustics, part, on) || on[0] == 0) {
            continue;
        }
        cJSON *object = cJSON_AddObjectToObject(top, part->part);
        for (const RoomParam *param = part + 1; ok && is_key(param); param++) {
            ok = room_param_to_json(object, param->name, acoustics, param);
        }
    }
    return ok;
}
