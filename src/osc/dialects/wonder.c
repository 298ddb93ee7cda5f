/* WONDER. Its ids count from 0, and it works in the layout's metres. */
#include "osc/dialects/foreign.h"

#include "osc/control_state.h"

#define LEASE_SECONDS 30.0

static bool read_duration(Request *request, int value, double *seconds)
{
    return value >= request->message->count ||
           request_range(request, value, 0, MAX_FADE_SECONDS, seconds);
}

/* The tag is the number of coordinates. The oldest senders give `position` three, and then a
 * timestamp before the duration. */
static bool set_position(Request *request)
{
    const bool oldest = request->route->tag == 2 && request->message->count == 6;
    const int parts = oldest ? 3 : request->route->tag;
    const SenderSpace space = foreign_space(request);
    double n[3] = {0};
    double seconds = 0;
    return request_expect(request, 1 + parts, 3 + parts,
                          parts == 2 ? "id x y [seconds]" : "id x y z [seconds]") &&
           request_source(request, 0, 0) && request_numbers(request, 1, parts, n) &&
           read_duration(request, oldest ? 5 : 1 + parts, &seconds) &&
           request_glide(request, KEY_POSITION, space_to_venue(&space, (Vec){n[0], n[1], n[2]}),
                         seconds, EASE_LINEAR);
}

static bool aim(Request *request, double seconds)
{
    SenderSpace space = foreign_space(request);
    space.origin = (Vec){0};
    const Vec travel = vec_turn((Vec){1, 0, 0}, request_target(request)->memory.wonder_angle);
    const Vec direction = vec_unit(space_to_venue(&space, travel), travel);
    return request_glide(request, KEY_DIRECTION, direction, seconds, EASE_LINEAR);
}

/* Every source has an angle, but only a plane wave uses it: on a point source, `direction` would
 * turn the focus. */
static bool set_angle(Request *request)
{
    double seconds = 0;
    if (!request_expect(request, 2, 4, "id degrees [seconds]") || !request_source(request, 0, 0)) {
        return false;
    }
    ShowSource *target = request_target(request);
    return request_number(request, 1, &target->memory.wonder_angle) &&
           read_duration(request, 2, &seconds) &&
           (target->source.type != SOURCE_PLANE || aim(request, seconds));
}

static bool read_switch(Request *request, bool *on)
{
    return request_expect(request, 2, 3, "id, then 0 or 1") && request_source(request, 0, 0) &&
           request_flag(request, 1, on);
}

static bool set_type(Request *request)
{
    bool point = false;
    if (!read_switch(request, &point)) {
        return false;
    }
    const int type = point ? SOURCE_POINT : SOURCE_PLANE;
    if (type == request_target(request)->source.type) {
        return true;
    }
    return request_set_number(request, KEY_TYPE, type) &&
           (point ? request_set(request, KEY_DIRECTION, (Vec){0}) : aim(request, 0));
}

static bool set_switch(Request *request)
{
    bool on = false;
    return read_switch(request, &on) && request_set_number(request, request->route->tag, on);
}

/* The tag is the value of `mute`. */
static bool set_active(Request *request)
{
    return request_expect(request, 1, 1, "an id") && request_source(request, 0, 0) &&
           request_set_number(request, KEY_MUTE, request->route->tag);
}

static bool set_name(Request *request)
{
    return request_expect(request, 2, 2, "id name") && request_source(request, 0, 0) &&
           request_rename(request, 1);
}

/* A connected client is pinged each second, and stays connected while it answers. */
static bool set_stream(Request *request)
{
    const bool connect = request->route->tag;
    request->note = connect ? "connected" : "disconnected";
    const int port = request->control->config.dialects[DIALECT_WONDER].reply_port;
    return request_lease(request, (Lease){SUBSCRIBE_WONDER, port, connect ? LEASE_SECONDS : 0});
}

const Route wonder_routes[] = {
    {"/WONDER/source/position", set_position, .tag = 2, .literal = true},
    {"/WONDER/source/position3D", set_position, .tag = 3, .literal = true},
    {"/WONDER/source/angle", set_angle, .literal = true},
    {"/WONDER/source/type", set_type, .literal = true},
    {"/WONDER/source/dopplerEffect", set_switch, .tag = KEY_DOPPLER, .literal = true},
    {"/WONDER/source/mute", set_switch, .tag = KEY_MUTE, .literal = true},
    {"/WONDER/source/activate", set_active, .tag = false, .literal = true},
    {"/WONDER/source/deactivate", set_active, .tag = true, .literal = true},
    {"/WONDER/source/name", set_name, .literal = true},
    {"/WONDER/source/color", route_ignore, .literal = true},
    {"/WONDER/stream/visual/connect", set_stream, .tag = true, .literal = true},
    {"/WONDER/stream/visual/pong", set_stream, .tag = true, .literal = true},
    {"/WONDER/stream/visual/disconnect", set_stream, .tag = false, .literal = true},
    {0},
};
