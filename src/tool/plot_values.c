#include "tool/plot_values.h"

#include "formats/text.h"

#include <string.h>

enum { TEXT_BYTES = 512 };

/* Leaves z as it is if the text has none. */
static bool parse_point(const char *text, Vec *point)
{
    char copy[TEXT_BYTES];
    double *parts[] = {&point->x, &point->y, &point->z};
    int count = 0;
    snprintf(copy, sizeof copy, "%s", text);
    for (char *rest = copy; rest; count++) {
        if (count == 3 || !text_number(strsep(&rest, ","), parts[count]) ||
            fabs(*parts[count]) > MAX_COORDINATE) {
            return false;
        }
    }
    return count >= 2;
}

/* How many there are, or 0 if one is bad or there are too many. */
static int parse_points(const char *text, double height, Vec *points, int limit)
{
    char copy[TEXT_BYTES];
    if (snprintf(copy, sizeof copy, "%s", text) >= TEXT_BYTES) {
        return 0;
    }
    int count = 0;
    for (char *rest = copy; rest; count++) {
        Vec point = {.z = height};
        if (count == limit || !parse_point(strsep(&rest, ":"), &point)) {
            return 0;
        }
        points[count] = point;
    }
    return count;
}

static bool parse_choice(const char *const *choices, const char *text, Vec *value, Error *error)
{
    for (int i = 0; choices[i]; i++) {
        if (strcmp(choices[i], text) == 0) {
            value->x = i;
            return true;
        }
    }
    char list[TEXT_BYTES];
    text_join(list, sizeof list, choices);
    return error_set(error, "\"%.60s\" is unknown; use %s", text, list);
}

static bool parse_value(const Param *param, const char *text, Vec *value, Error *error)
{
    static const char *const flags[] = {"false", "true", NULL};
    switch (param->type) {
    case PARAM_VECTOR:
        return parse_point(text, value) ||
               error_set(error, "\"%.60s\" is not X,Y or X,Y,Z; write it as -1.5,4", text);
    case PARAM_CHOICE:
        return parse_choice(param->choices, text, value, error);
    case PARAM_FLAG:
        return text_number(text, &value->x) || parse_choice(flags, text, value, error);
    default:
        return text_number(text, &value->x) || error_set(error, "\"%.60s\" is not a number", text);
    }
}

static bool refuse_key(const char *name, Error *error)
{
    const char *names[KEY_COUNT + 1] = {0};
    for (int key = 0; key < KEY_COUNT; key++) {
        names[key] = source_params[key].name;
    }
    const char *meant = text_suggest(name, names);
    char list[TEXT_BYTES];
    text_join(list, sizeof list, names);
    return meant ? error_set(error, "%.60s: unknown source key; did you mean \"%s\"?", name, meant)
                 : error_set(error, "%.60s: unknown source key; use %s", name, list);
}

bool plot_set_key(Source *source, const char *name, const char *text, Error *error)
{
    const SourceKey key = source_key(name);
    if (key == KEY_COUNT) {
        return refuse_key(name, error);
    }
    Vec value = {0};
    Error cause;
    if (!parse_value(&source_params[key], text, &value, &cause) ||
        !source_check(key, value, &cause)) {
        return error_set(error, "%s: %s", name, cause.text);
    }
    source_set(source, key, value);
    return true;
}

bool plot_set_seats(Plot *plot, const char *text, Error *error)
{
    plot->seat_count = parse_points(text, plot->height, plot->seats, MAX_SEATS);
    return plot->seat_count > 0 ||
           error_set(error, "--seats: \"%.60s\" is not 1 to %d points; write it as 0,0:1.5,-1",
                     text, MAX_SEATS);
}

bool plot_set_area(Plot *plot, const char *text, Error *error)
{
    Vec corners[2];
    if (parse_points(text, 0, corners, 2) != 2) {
        return error_set(error, "--area: \"%.60s\" is not two corners; write it as -3,-2:3,4",
                         text);
    }
    plot->x = (Range){fmin(corners[0].x, corners[1].x), fmax(corners[0].x, corners[1].x)};
    plot->y = (Range){fmin(corners[0].y, corners[1].y), fmax(corners[0].y, corners[1].y)};
    const double longer = fmax(range_size(plot->x), range_size(plot->y));
    const double shorter = fmin(range_size(plot->x), range_size(plot->y));
    return (shorter >= 0.1 && shorter >= longer / 5) ||
           error_set(error,
                     "--area: %g by %g m is too narrow; make each side at least 0.1 m and "
                     "a fifth of the other",
                     range_size(plot->x), range_size(plot->y));
}
