/* The d&b DS100's positioning. Sound object N is source N. */
#include "osc/dialects/foreign.h"

#include "osc/control_state.h"

enum { DELAY_OFF, DELAY_TIGHT, DELAY_FULL };
#define ORDINARY_SPREAD 0.5 /* the DS100's default */

/* In the DS100's metres. */
static Vec position(Request *request)
{
    const SenderSpace space = foreign_space(request);
    return space_from_venue(&space, request_target(request)->source.position);
}

static bool place(Request *request, Vec point)
{
    const SenderSpace space = foreign_space(request);
    return request_set(request, KEY_POSITION, space_to_venue(&space, point));
}

static bool set_position(Request *request)
{
    Vec point = position(request);
    return foreign_read_parts(request, &point) && place(request, point);
}

static void get_position(Request *request)
{
    foreign_answer_parts(request, position(request));
}

/* From an area's 0 to 1 to the DS100's metres. Heights stay in metres. */
static SenderSpace area_space(const Request *request)
{
    const Area *area = &request->control->config.areas[request->index - 1];
    if (area->from.x != area->to.x && area->from.y != area->to.y) {
        const Vec size = vec_sub(area->to, area->from);
        return (SenderSpace){{size.x, size.y, 1}, 0, area->from};
    }
    const SenderSpace space = foreign_space(request);
    const double side = 4 * venue_radius(request->show);
    const Vec size = {side / fabs(space.scale.x), side / fabs(space.scale.y), 0};
    const Vec middle = space_from_venue(&space, venue_reference(request->show));
    return (SenderSpace){{size.x, size.y, 1}, 0, vec_sub(middle, vec_scale(size, 0.5))};
}

/* It is its own inverse. */
static Vec swap_axes(const Request *request, Vec point)
{
    const bool swap = request->control->config.areas[request->index - 1].swap;
    return swap ? (Vec){point.y, point.x, point.z} : point;
}

static Vec mapped_position(Request *request)
{
    const SenderSpace area = area_space(request);
    return swap_axes(request, space_from_venue(&area, position(request)));
}

static bool set_mapped(Request *request)
{
    const SenderSpace area = area_space(request);
    Vec point = mapped_position(request);
    return foreign_read_parts(request, &point) &&
           place(request, space_to_venue(&area, swap_axes(request, point)));
}

static void get_mapped(Request *request)
{
    foreign_answer_parts(request, mapped_position(request));
}

/* Off is level only. Tight keeps the delays between loudspeakers, and full adds the distance. */
static bool set_delay_mode(Request *request)
{
    double number = 0;
    if (!foreign_read(request, DELAY_OFF, DELAY_FULL, &number)) {
        return false;
    }
    const long mode = lround(number);
    const int method = request_target(request)->source.method;
    const int delayed = method == METHOD_PAN ? METHOD_WFS : method;
    return request_set_number(request, KEY_METHOD, mode == DELAY_OFF ? METHOD_PAN : delayed) &&
           request_set_number(request, KEY_DOPPLER, mode == DELAY_FULL);
}

static void get_delay_mode(Request *request)
{
    const Source *source = &request_target(request)->source;
    const int delayed = source->doppler ? DELAY_FULL : DELAY_TIGHT;
    request_answer(request, VALUES(INTEGER(source->method == METHOD_PAN ? DELAY_OFF : delayed)));
}

/* A spread below the ordinary one is no narrower, but is remembered so that a fader stays put. */
static bool set_spread(Request *request)
{
    double spread = 0;
    if (!foreign_read(request, 0, 1, &spread)) {
        return false;
    }
    const double excess = (spread - ORDINARY_SPREAD) / (1 - ORDINARY_SPREAD);
    request_target(request)->memory.ds100_narrowing = fmax(ORDINARY_SPREAD - spread, 0);
    return request_set_number(request, KEY_WIDTH, fmax(excess, 0));
}

static void get_spread(Request *request)
{
    const ShowSource *target = request_target(request);
    const double width = target->source.width;
    const double excess =
        width > 0 ? width * (1 - ORDINARY_SPREAD) : -target->memory.ds100_narrowing;
    request_answer_number(request, ORDINARY_SPREAD + excess);
}

static void get_ping(Request *request)
{
    request_reply(request, &(Message){"/pong", NULL, 0});
}

#define POSITIONING(name) "/dbaudio1/positioning/" name "/<source>"
#define MAPPING(name) "/dbaudio1/coordinatemapping/" name "/<area>/<source>"

const Route ds100_routes[] = {
    {POSITIONING("source_position"), set_position, get_position, .tag = PARTS(0, 3)},
    {POSITIONING("source_position_xy"), set_position, get_position, .tag = PARTS(0, 2)},
    {POSITIONING("source_position_x"), set_position, get_position, .tag = PARTS(0, 1)},
    {POSITIONING("source_position_y"), set_position, get_position, .tag = PARTS(1, 1)},
    {MAPPING("source_position"), set_mapped, get_mapped, .tag = PARTS(0, 3)},
    {MAPPING("source_position_xy"), set_mapped, get_mapped, .tag = PARTS(0, 2)},
    {MAPPING("source_position_x"), set_mapped, get_mapped, .tag = PARTS(0, 1)},
    {MAPPING("source_position_y"), set_mapped, get_mapped, .tag = PARTS(1, 1)},
    {MAPPING("source_position_z"), set_mapped, get_mapped, .tag = PARTS(2, 1)},
    {POSITIONING("source_spread"), set_spread, .get = get_spread},
    {POSITIONING("source_delaymode"), set_delay_mode, .get = get_delay_mode},
    {"/ping", .get = get_ping, .literal = true},
    {"/pong", route_ignore, .literal = true},
    {0},
};
