/* A scene's "distance", "room" and "air". */
#include "formats/json_write.h"
#include "formats/scene_parts.h"

static const double LARGEST_ROOM = 200; /* metres */

/* One number for all octaves, or a list from 125 Hz on whose last holds for the rest. */
static bool read_bands(JsonNode node, double low, double high, double values[ROOM_BANDS])
{
    int count = 0;
    if (cJSON_IsArray(node.item)) {
        if (cJSON_GetArraySize(node.item) < ROOM_BANDS - 1 ||
            cJSON_GetArraySize(node.item) > ROOM_BANDS) {
            return json_fail(node,
                             "has %d values; give one number, or a list for the octaves from "
                             "125 Hz to 4 or 8 kHz",
                             cJSON_GetArraySize(node.item));
        }
        for (JsonNode entry = json_first(node); entry.item; entry = json_next(entry)) {
            if (!json_number(entry, low, high, &values[count++])) {
                return false;
            }
        }
    } else if (!json_number(node, low, high, &values[count++])) {
        return false;
    }
    for (; count < ROOM_BANDS; count++) {
        values[count] = values[count - 1];
    }
    return true;
}

static bool read_walls(JsonNode node, Room *room)
{
    const JsonNode size = json_member(node, "size");
    const JsonNode center = json_member(node, "center");
    if (!json_vector(size, LARGEST_ROOM, &room->size) ||
        !json_vector(center, LARGEST_ROOM, &room->center)) {
        return false;
    }
    if (!size.item) {
        return json_member(node, "t60").item ||
               json_fail(node, "has neither walls nor reverberation; add \"size\": [20, 30, 12] or "
                               "\"t60\": 1.8");
    }
    if (fmin(fmin(room->size.x, room->size.y), room->size.z) < 1) {
        return json_fail(size, "give width, depth and height, each at least 1 m");
    }
    const Vec off = room->center;
    return (2 * fabs(off.x) <= room->size.x && 2 * fabs(off.y) <= room->size.y &&
            2 * fabs(off.z) <= room->size.z) ||
           json_fail(center, "leaves the reference outside the room; keep it within half the size");
}

static bool read_room(JsonNode node, Room *room)
{
    if (!node.item) {
        return true;
    }
    const JsonNode t60 = json_member(node, "t60");
    const bool dry = cJSON_IsNumber(t60.item) && t60.item->valuedouble == 0;
    room->present = true;
    return json_object(node, JSON_KEYS("size", "center", "absorption", "order", "reflections",
                                       "t60", "predelay_ms")) &&
           read_walls(node, room) &&
           read_bands(json_member(node, "absorption"), 0, 1, room->absorption) &&
           read_bands(t60, dry ? 0 : 0.1, MAX_T60, room->t60) &&
           json_integer(json_member(node, "order"), 0, MAX_ROOM_ORDER, &room->order) &&
           json_integer(json_member(node, "reflections"), 0, MAX_REFLECTIONS, &room->reflections) &&
           json_number(json_member(node, "predelay_ms"), 0, 500, &room->predelay_ms);
}

static bool read_air(JsonNode node, Air *air)
{
    if (!cJSON_IsObject(node.item)) {
        return json_flag(node, &air->present);
    }
    air->present = true;
    return json_object(node, JSON_KEYS("temperature", "humidity")) &&
           json_number(json_member(node, "temperature"), -20, 50, &air->temperature) &&
           json_number(json_member(node, "humidity"), 1, 100, &air->humidity);
}

bool acoustics_from_json(JsonNode top, Acoustics *acoustics)
{
    const JsonNode distance = json_member(top, "distance");
    return json_object(distance, JSON_KEYS("rolloff", "near")) &&
           json_number(json_member(distance, "rolloff"), 0, 4, &acoustics->distance.rolloff) &&
           json_number(json_member(distance, "near"), 0.01, MAX_COORDINATE,
                       &acoustics->distance.near) &&
           read_room(json_member(top, "room"), &acoustics->room) &&
           read_air(json_member(top, "air"), &acoustics->air);
}

static cJSON *bands_to_json(const double values[ROOM_BANDS])
{
    for (int band = 1; band < ROOM_BANDS; band++) {
        if (values[band] != values[0]) {
            return cJSON_CreateDoubleArray(values, ROOM_BANDS);
        }
    }
    return cJSON_CreateNumber(values[0]);
}

static bool add_room(cJSON *object, const Room *room)
{
    return (!room_has_walls(room) || json_add(object, "size", json_from_vector(room->size))) &&
           (vec_length(room->center) == 0 ||
            json_add(object, "center", json_from_vector(room->center))) &&
           json_add(object, "absorption", bands_to_json(room->absorption)) &&
           cJSON_AddNumberToObject(object, "order", room->order) &&
           cJSON_AddNumberToObject(object, "reflections", room->reflections) &&
           (room->t60[0] < 0 || json_add(object, "t60", bands_to_json(room->t60))) &&
           (room->predelay_ms < 0 ||
            cJSON_AddNumberToObject(object, "predelay_ms", room->predelay_ms));
}

static bool add_air(cJSON *object, const Air *air)
{
    return cJSON_AddNumberToObject(object, "temperature", air->temperature) &&
           cJSON_AddNumberToObject(object, "humidity", air->humidity);
}

bool acoustics_to_json(cJSON *top, const Acoustics *acoustics)
{
    cJSON *distance = cJSON_AddObjectToObject(top, "distance");
    return cJSON_AddNumberToObject(distance, "rolloff", acoustics->distance.rolloff) &&
           cJSON_AddNumberToObject(distance, "near", acoustics->distance.near) &&
           (!acoustics->room.present ||
            add_room(cJSON_AddObjectToObject(top, "room"), &acoustics->room)) &&
           (!acoustics->air.present ||
            add_air(cJSON_AddObjectToObject(top, "air"), &acoustics->air));
}
