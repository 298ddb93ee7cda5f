/* The d&b DS100's function groups. Group G is the layout's array G, and routing is the sends. */
#include "osc/dialects/foreign.h"

static const LayoutArray *array_of(const Request *request)
{
    return &show_layout(request->show)->arrays[request->index - 1];
}

static void get_name(Request *request)
{
    request_answer(request, VALUES(TEXT(array_of(request)->name)));
}

static bool set_delay(Request *request)
{
    Change change = {CHANGE_ARRAY_DELAY_MS, .index = request->index};
    return foreign_read(request, 0, MAX_TRIM_DELAY_MS, &change.value.x) &&
           request_change(request, change);
}

static void get_delay(Request *request)
{
    wfs_get_setting(request, (Change){CHANGE_ARRAY_DELAY_MS, .index = request->index});
}

/* A send has no mute, so a muted one is silent and its level is remembered. */
static HeldValue *held_level(Request *request)
{
    return &request_target(request)->memory.ds100_sends[request->index - 1];
}

static double send_db(Request *request)
{
    return sends_db(request_target(request)->sends, array_of(request)->name);
}

/* Anything else that raises the send ends the mute. */
static bool is_muted(Request *request)
{
    return held_level(request)->held && send_db(request) <= MIN_GAIN_DB;
}

static double level(Request *request)
{
    return is_muted(request) ? held_level(request)->value : send_db(request);
}

static bool route(Request *request, double db, bool muted)
{
    *held_level(request) = muted ? (HeldValue){db, true} : (HeldValue){0};
    return wfs_change_send(request, array_of(request), muted ? MIN_GAIN_DB : db, 0);
}

static bool set_gain(Request *request)
{
    double db = 0;
    return foreign_read_gain(request, &db) && route(request, db, is_muted(request));
}

static void get_gain(Request *request)
{
    request_answer_number(request, level(request));
}

static bool set_mute(Request *request)
{
    double mute = 0;
    return foreign_read(request, 0, 1, &mute) && route(request, level(request), round(mute) != 0);
}

static void get_mute(Request *request)
{
    request_answer(request, VALUES(INTEGER(is_muted(request))));
}

const Route ds100_group_routes[] = {
    {"/dbaudio1/functiongroup/name/<function>", .get = get_name},
    {"/dbaudio1/functiongroup/delay/<function>", set_delay, .get = get_delay},
    {"/dbaudio1/soundobjectrouting/gain/<function>/<source>", set_gain, .get = get_gain},
    {"/dbaudio1/soundobjectrouting/mute/<function>/<source>", set_mute, .get = get_mute},
    {0},
};
