/* The d&b DS100. Matrix input N is source N. */
#include "osc/dialects/foreign.h"

#include "osc/control_state.h"

enum { DELAY_OFF, DELAY_TIGHT, DELAY_FULL };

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

static bool set_mapped(Request *request)
{
    const SenderSpace area = area_space(request);
    Vec point = space_from_venue(&area, position(request));
    return foreign_read_parts(request, &point) && place(request, space_to_venue(&area, point));
}

static void get_mapped(Request *request)
{
    const SenderSpace area = area_space(request);
    foreign_answer_parts(request, space_from_venue(&area, position(request)));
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

static bool set_send(Request *request)
{
    double db = 0;
    return foreign_read(request, MIN_GAIN_DB, MAX_GAIN_DB, &db) &&
           request_set_number(request, KEY_ROOM_DB, db);
}

static void get_send(Request *request)
{
    request_answer_number(request, request_target(request)->source.room_db);
}

static void get_ping(Request *request)
{
    request_reply(request, &(Message){"/pong", NULL, 0});
}

#define POSITIONING(name) "/dbaudio1/positioning/" name "/<source>"
#define MAPPING(name) "/dbaudio1/coordinatemapping/" name "/<area>/<source>"
#define INPUT(name) "/dbaudio1/matrixinput/" name "/<source>"

const Route ds100_routes[] = {
    {POSITIONING("source_position"), set_position, get_position, .tag = PARTS(0, 3)},
    {POSITIONING("source_position_xy"), set_position, get_position, .tag = PARTS(0, 2)},
    {POSITIONING("source_position_x"), set_position, get_position, .tag = PARTS(0, 1)},
    {POSITIONING("source_position_y"), set_position, get_position, .tag = PARTS(1, 1)},
    {MAPPING("source_position"), set_mapped, get_mapped, .tag = PARTS(0, 3)},
    {MAPPING("source_position_xy"), set_mapped, get_mapped, .tag = PARTS(0, 2)},
    {MAPPING("source_position_x"), set_mapped, get_mapped, .tag = PARTS(0, 1)},
    {MAPPING("source_position_y"), set_mapped, get_mapped, .tag = PARTS(1, 1)},
    {POSITIONING("source_spread"), foreign_set_key, foreign_get_key, .tag = KEY_WIDTH},
    {POSITIONING("source_delaymode"), set_delay_mode, .get = get_delay_mode},
    {INPUT("gain"), foreign_set_key, foreign_get_key, .tag = KEY_GAIN_DB},
    {INPUT("mute"), foreign_set_key, foreign_get_key, .tag = KEY_MUTE},
    {INPUT("reverbsendgain"), set_send, .get = get_send},
    {INPUT("channelname"), wfs_set_name, .get = wfs_get_name},
    {"/ping", .get = get_ping, .literal = true},
    {"/pong", route_ignore, .literal = true},
    {0},
};
