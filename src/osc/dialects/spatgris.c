/* SpatGRIS. The loudspeakers are at distance 1, and azimuth runs clockwise from the front. */
#include "osc/dialects/foreign.h"

#include <string.h>

#define DEGREES (180 / M_PI)
#define CUBE_LIMIT (5.0 / 3)

static bool place(Request *request, Vec point, double span)
{
    const SenderSpace space = foreign_space(request);
    ShowSource *target = request_target(request);
    const double width = clamp(span, 0, 1);
    const bool cleared = target->memory.spatgris_cleared;
    target->memory.spatgris_cleared = false;
    return request_set(request, KEY_POSITION, space_to_venue(&space, point)) &&
           (width == target->source.width || request_set_number(request, KEY_WIDTH, width)) &&
           (!cleared || request_set_number(request, KEY_MUTE, 0));
}

static bool set_position(Request *request, const char *form)
{
    double n[5];
    if (!request_expect(request, 7, 7, "the form, id, three coordinates and two spans") ||
        !request_source(request, 1, 1) || !request_numbers(request, 2, 5, n)) {
        return false;
    }
    if (strcmp(form, "car") == 0) {
        const Vec point = {clamp(n[0], -CUBE_LIMIT, CUBE_LIMIT),
                           clamp(n[1], -CUBE_LIMIT, CUBE_LIMIT),
                           clamp(n[2], -CUBE_LIMIT, CUBE_LIMIT)};
        return place(request, point, n[3]);
    }
    const double unit = strcmp(form, "pol") == 0 ? DEGREES : 1;
    return place(request, vec_from_polar(-n[0] * unit, n[1] * unit, n[2]), n[3]);
}

/* ControlGRIS sends this form in dome mode, where every source has the radius 1 and the distance
 * only repeats the zenith angle. Its span runs to 2, and SpatGRIS ignores its gain. */
static bool set_old_position(Request *request)
{
    double n[5];
    return request_expect(request, 6, 7, "id, azimuth, zenith angle, two spans, distance [gain]") &&
           request_source(request, 0, 0) && request_numbers(request, 1, 5, n) &&
           place(request, vec_from_polar(-n[0] * DEGREES, 90 - n[1] * DEGREES, 1), n[2] / 2);
}

/* A cleared source is silent until its next position, which must not undo somebody else's mute. */
static bool clear(Request *request, int first_id)
{
    if (!request_expect(request, 2, 2, "the form and an id") ||
        !request_source(request, 1, first_id)) {
        return false;
    }
    ShowSource *target = request_target(request);
    target->memory.spatgris_cleared = target->memory.spatgris_cleared || !target->source.mute;
    return request_set_number(request, KEY_MUTE, 1);
}

static bool set(Request *request)
{
    const Message *message = request->message;
    double id = 0;
    if (message->count == 0 || message->values[0].type != VALUE_TEXT ||
        value_number(&message->values[0], &id)) {
        return set_old_position(request);
    }
    const char *form = message->values[0].text;
    if (strcmp(form, "car") == 0 || strcmp(form, "deg") == 0 || strcmp(form, "pol") == 0) {
        return set_position(request, form);
    }
    if (strcmp(form, "clr") == 0 || strcmp(form, "reset") == 0) {
        return clear(request, strcmp(form, "clr") == 0 ? 1 : 0);
    }
    return strcmp(form, "alg") == 0 || strcmp(form, "colour") == 0 ||
           error_set(&request->error, "unknown form \"%.20s\"; use car, deg, pol or clr", form);
}

const Route spatgris_routes[] = {
    {"/spat/serv", set, .literal = true},
    {0},
};
