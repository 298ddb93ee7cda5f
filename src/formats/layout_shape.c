#include "formats/layout_parts.h"

static bool read_place(JsonNode object, const char *key, Vec *value)
{
    const JsonNode node = json_member(object, key);
    return json_require(node, "[0, 2]") && json_vector(node, MAX_LAYOUT_COORDINATE, value);
}

static bool read_count(JsonNode object, const char *key, int *count)
{
    const JsonNode node = json_member(object, key);
    if (cJSON_IsNumber(node.item) && node.item->valuedouble > MAX_SPEAKERS) {
        return json_fail(node, "%.10g passes the limit of %d loudspeakers", node.item->valuedouble,
                         MAX_SPEAKERS);
    }
    return json_require(node, "16") && json_integer(node, 2, MAX_SPEAKERS, count);
}

static bool read_position(JsonNode node, Shape *shape)
{
    shape->count = shape->columns = 1;
    return json_vector(node, MAX_LAYOUT_COORDINATE, &shape->start);
}

static bool read_row(JsonNode node, const char *count_key, Shape *shape)
{
    Vec end = {0};
    if (!read_place(node, "from", &shape->start) || !read_place(node, "to", &end) ||
        !read_count(node, count_key, &shape->columns)) {
        return false;
    }
    shape->count = shape->columns;
    shape->across = vec_sub(end, shape->start);
    return vec_length(shape->across) > 0 ||
           json_fail(json_member(node, "to"), "the same place as \"from\"; give the other end");
}

static bool read_line(JsonNode node, Shape *shape)
{
    return json_object(node, JSON_KEYS("from", "to", "count")) && read_row(node, "count", shape);
}

static bool read_grid(JsonNode node, Shape *shape)
{
    const JsonNode up = json_member(node, "up");
    int rows = 0;
    if (!json_object(node, JSON_KEYS("from", "to", "up", "columns", "rows")) ||
        !read_row(node, "columns", shape) || !read_count(node, "rows", &rows) ||
        !json_require(up, "[0, 0, 2]") || !json_vector(up, MAX_LAYOUT_COORDINATE, &shape->up)) {
        return false;
    }
    shape->count *= rows;
    return vec_length(vec_cross(shape->across, shape->up)) > 1e-9 ||
           json_fail(up, "spans no area; give the step from the first row to the last");
}

static bool read_circle(JsonNode node, Shape *shape)
{
    const JsonNode radius = json_member(node, "radius");
    shape->kind = SHAPE_ARC;
    return json_vector(json_member(node, "center"), MAX_LAYOUT_COORDINATE, &shape->start) &&
           json_require(radius, "1.5") &&
           json_number(radius, 0.01, MAX_LAYOUT_COORDINATE, &shape->radius) &&
           json_number(json_member(node, "from"), -720, 720, &shape->from) &&
           read_count(node, "count", &shape->count);
}

static bool read_ring(JsonNode node, Shape *shape)
{
    if (!json_object(node, JSON_KEYS("center", "radius", "from", "count")) ||
        !read_circle(node, shape)) {
        return false;
    }
    shape->step = 360.0 / shape->count;
    return true;
}

static bool read_arc(JsonNode node, Shape *shape)
{
    const JsonNode to = json_member(node, "to");
    double end = 0;
    if (!json_object(node, JSON_KEYS("center", "radius", "from", "to", "count")) ||
        !read_circle(node, shape) || !json_require(json_member(node, "from"), "-60") ||
        !json_require(to, "60") || !json_number(to, -720, 720, &end)) {
        return false;
    }
    if (end == shape->from || fabs(end - shape->from) >= 360) {
        return json_fail(to, "the arc's ends meet or overlap; use \"ring\" for a whole circle");
    }
    shape->step = (end - shape->from) / (shape->count - 1);
    return true;
}

bool shape_read(JsonNode entry, Shape *shape)
{
    static const struct {
        const char *key;
        bool (*read)(JsonNode node, Shape *shape);
    } kinds[] = {{"position", read_position},
                 {"line", read_line},
                 {"arc", read_arc},
                 {"ring", read_ring},
                 {"grid", read_grid}};
    const char *found = NULL;
    *shape = (Shape){0};
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        const JsonNode node = json_member(entry, kinds[i].key);
        if (node.item && found) {
            return json_fail(node, "this entry already has \"%s\"; give each its own", found);
        }
        if (node.item && !kinds[i].read(node, shape)) {
            return false;
        }
        found = node.item ? kinds[i].key : found;
    }
    return found ||
           json_fail(entry, "no place; add \"position\", \"line\", \"arc\", \"ring\" or \"grid\"");
}

static double share(int index, int count)
{
    return count > 1 ? (double)index / (count - 1) : 0;
}

void shape_place(const Shape *shape, int index, Vec reference, Speaker *speaker)
{
    if (shape->kind == SHAPE_ARC) {
        const Vec outward = vec_from_azimuth(shape->from + index * shape->step);
        speaker->position = vec_add(shape->start, vec_scale(outward, shape->radius));
        speaker->facing = vec_scale(outward, -1);
        return;
    }
    const int rows = shape->count / shape->columns;
    const Vec across = vec_scale(shape->across, share(index % shape->columns, shape->columns));
    const Vec up = vec_scale(shape->up, share(index / shape->columns, rows));
    speaker->position = vec_add(shape->start, vec_add(across, up));

    const Vec normal = vec_unit(vec_cross(shape->across, shape->up), (Vec){0});
    const bool away = vec_dot(normal, vec_sub(reference, shape->start)) < 0;
    speaker->facing = away ? vec_scale(normal, -1) : normal;
}
