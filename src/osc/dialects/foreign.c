#include "osc/dialects/foreign.h"

#include "osc/control_state.h"

Vec venue_reference(const Show *show)
{
    return show_layout(show) ? show_layout(show)->reference : (Vec){0};
}

double venue_radius(const Show *show)
{
    return show_layout(show) && show_layout(show)->geometry.mean > 0
               ? show_layout(show)->geometry.mean
               : 1;
}

SenderSpace foreign_space(const Request *request)
{
    /* SpatGRIS has its loudspeakers at 1. ADM-OSC ends at 1, so half of it lies behind them. */
    static const double radii[DIALECT_COUNT] = {[DIALECT_ADM] = 2, [DIALECT_SPATGRIS] = 1};
    const DialectConfig *config = &request->control->config.dialects[request->dialect];
    const bool normalised = radii[request->dialect] > 0;
    SenderSpace space = {config->scale, config->rotation, config->offset};
    for (int axis = 0; axis < 3; axis++) {
        double *scale = vec_axis(&space.scale, axis);
        if (*scale == 0) {
            *scale = normalised ? radii[request->dialect] * venue_radius(request->show) : 1;
        }
    }
    if (normalised) {
        space.origin = vec_add(space.origin, venue_reference(request->show));
    }
    return space;
}

Vec space_to_venue(const SenderSpace *space, Vec point)
{
    const Vec scaled = {point.x * space->scale.x, point.y * space->scale.y,
                        point.z * space->scale.z};
    return vec_add(vec_turn(scaled, space->rotation), space->origin);
}

Vec space_from_venue(const SenderSpace *space, Vec position)
{
    const Vec scaled = vec_turn(vec_sub(position, space->origin), -space->rotation);
    return (Vec){scaled.x / space->scale.x, scaled.y / space->scale.y, scaled.z / space->scale.z};
}

bool foreign_read_parts(Request *request, Vec *point)
{
    static const char *const usages[] = {"none", "one number", "two numbers", "three numbers"};
    const int first = request->route->tag / 4;
    const int count = request->route->tag % 4;
    bool valid = request_expect(request, count, count, usages[count]);
    for (int i = 0; valid && i < count; i++) {
        valid = request_number(request, i, vec_axis(point, first + i));
    }
    return valid;
}

void foreign_answer_parts(Request *request, Vec point)
{
    /* Rounding takes off the dust that the trip through the venue's space leaves. */
    Vec parts = {0};
    const int count = request->route->tag % 4;
    for (int i = 0; i < count; i++) {
        const double part = *vec_axis(&point, request->route->tag / 4 + i);
        *vec_axis(&parts, i) = round(part * 1e9) / 1e9 + 0.0;
    }
    request_answer_vector(request, parts, count);
}

bool foreign_read(Request *request, double low, double high, double *number)
{
    if (!request_expect(request, 1, 1, "one number") || !request_number(request, 0, number)) {
        return false;
    }
    *number = clamp(*number, low, high);
    return true;
}

bool foreign_read_gain(Request *request, double *db)
{
    const Message *message = request->message;
    const bool valid = (message->count == 1 && value_decibels(message->values, db)) ||
                       foreign_read(request, MIN_GAIN_DB, MAX_GAIN_DB, db);
    *db = fmin(*db, MAX_GAIN_DB);
    return valid;
}

bool foreign_set_setting(Request *request, Change which)
{
    const Param *param = change_param(&which);
    double number = 0;
    const bool valid = param_is_gain(param)
                           ? foreign_read_gain(request, &number)
                           : foreign_read(request, param->low, param->high, &number);
    which.value.x = param->type == PARAM_FLAG ? round(number) : number;
    return valid && request_change(request, which);
}

static Change source_setting(const Request *request)
{
    return (Change){CHANGE_SOURCE, request->source, .key = request->route->tag};
}

bool foreign_set_key(Request *request)
{
    return foreign_set_setting(request, source_setting(request));
}

void foreign_get_key(Request *request)
{
    wfs_get_setting(request, source_setting(request));
}
