/* /wfs/source/N/… */
#include "osc/dialects/routes.h"

#include "model/axes.h"
#include "osc/values.h"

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
    if (!request_expect(request, 1, 1, param->type == PARAM_FLAG ? "0 or 1" : "one")) {
        return false;
    }
    if (param->type != PARAM_CHOICE) {
        return (param_is_gain(param) && value_decibels(request->message->values, &value->x)) ||
               request_number(request, 0, &value->x);
    }
    int choice = 0;
    const bool valid = request_choice(request, 0, param->choices, &choice);
    value->x = choice;
    return valid;
}

bool wfs_read_gain(Request *request, Change *change)
{
    const int count = request->message->count;
    return request_expect(request, 1, 2, "dB [seconds]") &&
           (value_decibels(request->message->values, &change->value.x) ||
            request_number(request, 0, &change->value.x)) &&
           param_check(&source_params[KEY_GAIN_DB], change->value, &request->error) &&
           (count == 1 || request_range(request, 1, 0, MAX_FADE_SECONDS, &change->seconds));
}

bool wfs_set_setting(Request *request, Change which)
{
    const Param *param = change_param(&which);
    const bool valid = param == &source_params[KEY_GAIN_DB]
                           ? wfs_read_gain(request, &which)
                           : read_value(request, param, &which.value);
    return valid && request_change(request, which);
}

void wfs_get_setting(Request *request, Change which)
{
    const Setting setting = transaction_setting(request->transaction, &which);
    Value values[3];
    request_answer(
        request, values,
        param_values(change_param(&which), show_answer(request->show, &setting), values));
}

static bool set_key(Request *request)
{
    return wfs_set_setting(request,
                           (Change){CHANGE_SOURCE, request->source, .key = request->index});
}

static void get_key(Request *request)
{
    wfs_get_setting(request, (Change){CHANGE_SOURCE, request->source, .key = request->index});
}

static bool set_flag(Request *request)
{
    return wfs_set_setting(request, (Change){request->route->tag, .index = request->source});
}

static void get_flag(Request *request)
{
    wfs_get_setting(request, (Change){request->route->tag, .index = request->source});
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
    request_answer(request, VALUES(TEXT(request_target(request)->name)));
}

const Route wfs_source_routes[] = {
    {"/wfs/source/<source>/x", set_axis, get_axis, .tag = 0},
    {"/wfs/source/<source>/y", set_axis, get_axis, .tag = 1},
    {"/wfs/source/<source>/z", set_axis, get_axis, .tag = 2},
    {"/wfs/source/<source>/move", .set = set_move},
    {"/wfs/source/<source>/current", .get = get_current},
    {"/wfs/source/<source>/<key>", set_key, .get = get_key},
    {"/wfs/source/<source>/name", wfs_set_name, .get = wfs_get_name},
    {"/wfs/source/<source>/solo", set_flag, get_flag, .tag = CHANGE_SOLO},
    {"/wfs/source/<source>/safe", set_flag, get_flag, .tag = CHANGE_SAFE},
    {0},
};
