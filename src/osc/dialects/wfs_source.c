/* /wfs/source/N/… */
#include "osc/dialects/routes.h"

#include "model/axes.h"

static bool read_vector(Request *request, int count, Vec *vector)
{
    double parts[3] = {0};
    const bool valid = request_numbers(request, 0, count, parts);
    *vector = (Vec){parts[0], parts[1], parts[2]};
    return valid;
}

bool wfs_read_position(Request *request, bool glide, Change *change)
{
    const int count = request->message->count;
    *change = (Change){CHANGE_SOURCE, .key = KEY_POSITION};
    if (!glide) {
        return request_expect(request, 2, 3, "x y [z]") &&
               read_vector(request, count, &change->value);
    }
    int easing = EASE_LINEAR;
    const bool valid = request_expect(request, 4, 5, "x y z seconds [easing]") &&
                       read_vector(request, 3, &change->value) &&
                       request_range(request, 3, 0, MAX_FADE_SECONDS, &change->seconds) &&
                       (count == 4 || request_choice(request, 4, easing_names, &easing));
    change->easing = (Easing)easing;
    return valid;
}

static bool read_value(Request *request, const Param *param, Vec *value)
{
    if (param->type == PARAM_VECTOR) {
        return request_expect(request, 2, 3, "x y [z]") &&
               read_vector(request, request->message->count, value);
    }
    if (!request_expect(request, 1, 1, "one")) {
        return false;
    }
    if (param->type != PARAM_CHOICE) {
        return request_number(request, 0, &value->x);
    }
    int choice = 0;
    const bool valid = request_choice(request, 0, param->choices, &choice);
    value->x = choice;
    return valid;
}

static bool set_key(Request *request)
{
    Vec value = {0};
    return read_value(request, &source_params[request->index], &value) &&
           request_set(request, request->index, value);
}

static void get_key(Request *request)
{
    const Param *param = &source_params[request->index];
    const Vec value = source_get(&request_target(request)->source, request->index);
    if (param->type == PARAM_CHOICE) {
        request_answer(request, VALUES(TEXT(param->choices[(int)value.x])));
    } else if (param->type == PARAM_FLAG) {
        request_answer(request, VALUES(INTEGER(value.x)));
    } else {
        request_answer_vector(request, value, param->type == PARAM_VECTOR ? 3 : 1);
    }
}

static bool set_move(Request *request)
{
    Change move;
    return wfs_read_position(request, true, &move) &&
           request_glide(request, KEY_POSITION, move.value, move.seconds, move.easing);
}

static bool set_axis(Request *request)
{
    Vec position = request_target(request)->source.position;
    return request_expect(request, 1, 1, "one") &&
           request_number(request, 0, vec_axis(&position, request->route->tag)) &&
           request_set(request, KEY_POSITION, position);
}

static void get_axis(Request *request)
{
    Vec position = request_target(request)->source.position;
    request_answer_number(request, *vec_axis(&position, request->route->tag));
}

static void get_current(Request *request)
{
    request_answer_vector(request, show_position(request->show, request->source), 3);
}

bool wfs_set_name(Request *request)
{
    return request_expect(request, 1, 1, "one name") && request_rename(request, 0);
}

void wfs_get_name(Request *request)
{
    request_answer(request, VALUES(TEXT(show_source(request->show, request->source)->name)));
}

/* `name` comes last: it is not drafted, so a pattern must have passed the others first. */
const Route wfs_source_routes[] = {
    {"/wfs/source/<source>/x", set_axis, get_axis, .tag = 0},
    {"/wfs/source/<source>/y", set_axis, get_axis, .tag = 1},
    {"/wfs/source/<source>/z", set_axis, get_axis, .tag = 2},
    {"/wfs/source/<source>/move", .set = set_move},
    {"/wfs/source/<source>/current", .get = get_current},
    {"/wfs/source/<source>/<key>", set_key, .get = get_key},
    {"/wfs/source/<source>/name", wfs_set_name, .get = wfs_get_name},
    {0},
};
