#include "formats/json_write.h"
#include "formats/points_file.h"
#include "formats/scene_parts.h"

#include <limits.h>
#include <stdlib.h>

static const char *const curves[] = {"lines", "spline", NULL};

static bool read_point(JsonNode node, double earliest, PathPoint *point)
{
    const JsonNode time = json_member(node, "time");
    const JsonNode position = json_member(node, "position");
    return json_object(node, JSON_KEYS("time", "position")) && json_require(time, "2.5") &&
           json_number(time, 0, MAX_SCENE_SECONDS, &point->time) &&
           (point->time >= earliest ||
            json_fail(time, "earlier than the point before, at %g s; list them in order of time",
                      earliest)) &&
           json_require(position, "[0, 4]") &&
           json_vector(position, MAX_COORDINATE, &point->position);
}

static bool read_points_file(JsonNode node, Path **path)
{
    char *file = NULL;
    Error cause;
    const bool ok = json_path(node, &file) &&
                    ((*path = points_read(file, &cause)) || json_fail(node, "%s", cause.text));
    free(file);
    return ok;
}

static bool read_points(JsonNode list, Path **path)
{
    if (cJSON_IsString(list.item)) {
        return read_points_file(list, path);
    }
    if (!json_require(list, "[{\"time\": 0, \"position\": [0, 4]}]") ||
        !json_list(list, INT_MAX, "points")) {
        return false;
    }
    if (!list.item->child) {
        return json_fail(list, "no points; add one, or leave the path out");
    }
    *path = path_new((size_t)cJSON_GetArraySize(list.item));
    if (!*path) {
        return json_fail(list, "out of memory");
    }
    PathPoint *points = (*path)->points;
    bool ok = true;
    for (JsonNode node = json_first(list); ok && node.item; node = json_next(node)) {
        ok = read_point(node, node.index ? points[node.index - 1].time : 0, &points[node.index]);
    }
    return ok;
}

static bool read_circle(JsonNode node, Path *path)
{
    const JsonNode radius = json_member(node, "radius");
    const JsonNode period = json_member(node, "period");
    path->kind = PATH_CIRCLE;
    path->loop = true;
    return json_object(node, JSON_KEYS("center", "radius", "period", "from")) &&
           json_vector(json_member(node, "center"), MAX_COORDINATE, &path->circle.center) &&
           json_require(radius, "3") &&
           json_number(radius, 0, MAX_COORDINATE, &path->circle.radius) &&
           json_number(json_member(node, "from"), -720, 720, &path->circle.from) &&
           json_require(period, "10") &&
           json_number(period, -MAX_SCENE_SECONDS, MAX_SCENE_SECONDS, &path->circle.period) &&
           (fabs(path->circle.period) >= 0.01 ||
            json_fail(period, "too short; give the seconds of one turn, at least 0.01"));
}

static bool read_course(JsonNode node, Path **path)
{
    const JsonNode circle = json_member(node, "circle");
    int spline = 0;
    if (!json_choice(json_member(node, "curve"), curves, &spline)) {
        return false;
    }
    if (circle.item) {
        if (json_member(node, "points").item || json_member(node, "curve").item) {
            return json_fail(circle, "a circle has no \"points\" or \"curve\"; keep one kind");
        }
        *path = path_new(0);
        return *path ? read_circle(circle, *path) : json_fail(node, "out of memory");
    }
    if (!read_points(json_member(node, "points"), path) || !*path) {
        return false;
    }
    (*path)->kind = spline ? PATH_SPLINE : PATH_LINES;
    return true;
}

bool path_from_json(JsonNode node, Path **path)
{
    if (!cJSON_IsObject(node.item)) {
        return !node.item || (json_list(node, INT_MAX, "points") && read_points(node, path));
    }
    return json_object(node, JSON_KEYS("points", "curve", "circle", "loop")) &&
           read_course(node, path) && json_flag(json_member(node, "loop"), &(*path)->loop);
}

static cJSON *points_to_json(const Path *path)
{
    cJSON *list = cJSON_CreateArray();
    bool ok = true;
    for (size_t i = 0; ok && i < path->count; i++) {
        cJSON *point = cJSON_CreateObject();
        ok = json_add(list, NULL, point) &&
             cJSON_AddNumberToObject(point, "time", path->points[i].time) &&
             json_add(point, "position", json_from_vector(path->points[i].position));
    }
    return json_if_whole(list, ok);
}

static cJSON *circle_to_json(const Path *path)
{
    cJSON *circle = cJSON_CreateObject();
    return json_if_whole(circle,
                         json_add(circle, "center", json_from_vector(path->circle.center)) &&
                             cJSON_AddNumberToObject(circle, "radius", path->circle.radius) &&
                             cJSON_AddNumberToObject(circle, "period", path->circle.period) &&
                             cJSON_AddNumberToObject(circle, "from", path->circle.from));
}

cJSON *path_to_json(const Path *path, const char *points_file)
{
    if (path->kind == PATH_LINES && !path->loop && !points_file) {
        return points_to_json(path);
    }
    cJSON *object = cJSON_CreateObject();
    bool ok = cJSON_AddBoolToObject(object, "loop", path->loop);
    if (path->kind == PATH_CIRCLE) {
        ok = ok && json_add(object, "circle", circle_to_json(path));
    } else {
        ok = ok && cJSON_AddStringToObject(object, "curve", curves[path->kind == PATH_SPLINE]) &&
             json_add(object, "points",
                      points_file ? cJSON_CreateString(points_file) : points_to_json(path));
    }
    return json_if_whole(object, ok);
}
