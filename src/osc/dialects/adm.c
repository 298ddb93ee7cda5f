/* ADM-OSC 1.0. Object N is source N, and the origin is the reference point. */
#include "osc/dialects/foreign.h"

/* With `dref` 0 a source at the reference would be infinitely loud. */
#define LEAST_NEAR 0.25
#define LEAST_DMAX 0.01

static double dmax_of(const SenderSpace *space)
{
    return fmax(fabs(space->scale.x), fabs(space->scale.y));
}

/* An object's own `dmax` stretches the configured space, and keeps its proportions. */
static SenderSpace object_space(Request *request)
{
    SenderSpace space = foreign_space(request);
    const double dmax = request_target(request)->memory.adm_dmax;
    if (dmax > 0) {
        space.scale = vec_scale(space.scale, dmax / dmax_of(&space));
    }
    return space;
}

static Vec cartesian(Request *request)
{
    const SenderSpace space = object_space(request);
    const ShowSource *target = request_target(request);
    return target->placed ? space_from_venue(&space, target->source.position) : (Vec){0};
}

static Vec clamp_parts(Vec a, double limit)
{
    return (Vec){clamp(a.x, -limit, limit), clamp(a.y, -limit, limit), clamp(a.z, -limit, limit)};
}

static bool place(Request *request, Vec point)
{
    const SenderSpace space = object_space(request);
    return request_set(request, KEY_POSITION, space_to_venue(&space, point));
}

static bool set_cartesian(Request *request)
{
    Vec point = cartesian(request);
    return foreign_read_parts(request, &point) && place(request, clamp_parts(point, 1));
}

static void get_cartesian(Request *request)
{
    foreign_answer_parts(request, clamp_parts(cartesian(request), 1));
}

/* A position has no azimuth at distance 0 or overhead, so what was sent is remembered for as long
 * as nothing else moves the source. */
static Vec polar(Request *request)
{
    const ShowSource *target = request_target(request);
    if (!target->placed) {
        return (Vec){0, 0, 1};
    }
    if (target->memory.adm_polar_sent &&
        vec_same(target->memory.adm_polar_at, target->source.position)) {
        return target->memory.adm_polar;
    }
    const Vec point = cartesian(request);
    return (Vec){-atan2(point.x, point.y) * 180 / M_PI,
                 atan2(point.z, hypot(point.x, point.y)) * 180 / M_PI, fmin(vec_length(point), 1)};
}

static bool set_polar(Request *request)
{
    Vec aed = polar(request);
    if (!foreign_read_parts(request, &aed)) {
        return false;
    }
    aed = (Vec){clamp(aed.x, -180, 180), clamp(aed.y, -90, 90), clamp(aed.z, 0, 1)};
    if (!place(request, vec_from_polar(aed.x, aed.y, aed.z))) {
        return false;
    }
    ShowSource *target = request_target(request);
    target->memory.adm_polar = aed;
    target->memory.adm_polar_at = target->source.position;
    target->memory.adm_polar_sent = true;
    return true;
}

static void get_polar(Request *request)
{
    foreign_answer_parts(request, polar(request));
}

static double dmax(Request *request)
{
    const SenderSpace space = object_space(request);
    return dmax_of(&space);
}

static double dref(Request *request)
{
    const double own = request_target(request)->source.near;
    if (own == LEAST_NEAR) {
        return 0;
    }
    return fmin((own > 0 ? own : transaction_acoustics(request->transaction)->distance.near) /
                    dmax(request),
                1);
}

static bool apply_dref(Request *request, double share)
{
    return request_set_number(request, KEY_NEAR,
                              clamp(share * dmax(request), LEAST_NEAR, MAX_COORDINATE));
}

static bool set_dref(Request *request)
{
    double share = 0;
    return foreign_read(request, 0, 1, &share) && apply_dref(request, share);
}

static void get_dref(Request *request)
{
    request_answer_number(request, dref(request));
}

/* The normalised position and `dref` stay as they are, so their metres change. */
static bool set_dmax(Request *request)
{
    ShowSource *target = request_target(request);
    const Vec point = cartesian(request);
    const double share = dref(request);
    double metres = 0;
    if (!foreign_read(request, LEAST_DMAX, MAX_COORDINATE / 2, &metres)) {
        return false;
    }
    if (metres == target->memory.adm_dmax) {
        return true;
    }
    target->memory.adm_dmax = metres;
    request->note = "dmax set";
    return (!target->placed || place(request, point)) &&
           (target->source.near == 0 || apply_dref(request, share));
}

static void get_dmax(Request *request)
{
    request_answer_number(request, dmax(request));
}

/* It is linear, but is read as a gain in dB is, so that minus infinity is silence here too. */
static bool set_gain(Request *request)
{
    const Message *message = request->message;
    double gain = 0;
    return ((message->count == 1 && value_decibels(message->values, &gain)) ||
            foreign_read(request, 0, INFINITY, &gain)) &&
           request_set_number(request, KEY_GAIN_DB, fmin(db_from_gain(gain), MAX_GAIN_DB));
}

static void get_gain(Request *request)
{
    request_answer_number(request, gain_from_db(request_target(request)->source.gain_db));
}

/* The listener is only remembered: loudspeakers serve a whole audience. */
static bool set_listener(Request *request)
{
    static const double limits[] = {1, 180};
    const int which = request->route->tag;
    double parts[3];
    if (!request_expect(request, 3, 3, "three numbers") || !request_numbers(request, 0, 3, parts)) {
        return false;
    }
    const Vec value = clamp_parts((Vec){parts[0], parts[1], parts[2]}, limits[which]);
    return request_change(request, (Change){CHANGE_LISTENER, .key = which, .value = value});
}

static void get_listener(Request *request)
{
    const Change which = {CHANGE_LISTENER, .key = request->route->tag};
    request_answer_vector(request, transaction_setting(request->transaction, &which).change.value,
                          3);
}

const Route adm_routes[] = {
    {"/adm/obj/<source>/x", set_cartesian, get_cartesian, .tag = PARTS(0, 1)},
    {"/adm/obj/<source>/y", set_cartesian, get_cartesian, .tag = PARTS(1, 1)},
    {"/adm/obj/<source>/z", set_cartesian, get_cartesian, .tag = PARTS(2, 1)},
    {"/adm/obj/<source>/xy", set_cartesian, get_cartesian, .tag = PARTS(0, 2)},
    {"/adm/obj/<source>/xyz", set_cartesian, get_cartesian, .tag = PARTS(0, 3)},
    {"/adm/obj/<source>/azim", set_polar, get_polar, .tag = PARTS(0, 1)},
    {"/adm/obj/<source>/elev", set_polar, get_polar, .tag = PARTS(1, 1)},
    {"/adm/obj/<source>/dist", set_polar, get_polar, .tag = PARTS(2, 1)},
    {"/adm/obj/<source>/aed", set_polar, get_polar, .tag = PARTS(0, 3)},
    {"/adm/obj/<source>/dmax", set_dmax, .get = get_dmax},
    {"/adm/obj/<source>/dref", set_dref, .get = get_dref},
    /* Drafts of the specification spelled these two so. */
    {"/adm/obj/<source>/dMax", set_dmax, get_dmax, .literal = true},
    {"/adm/obj/<source>/dRef", set_dref, get_dref, .literal = true},
    {"/adm/obj/<source>/gain", set_gain, .get = get_gain},
    {"/adm/obj/<source>/mute", foreign_set_key, foreign_get_key, .tag = KEY_MUTE},
    {"/adm/obj/<source>/w", foreign_set_key, foreign_get_key, .tag = KEY_WIDTH},
    {"/adm/obj/<source>/name", wfs_set_name, .get = wfs_get_name},
    {"/adm/env/change", wfs_recall, wfs_get_recalled, .literal = true},
    {"/adm/lis/xyz", set_listener, get_listener, .tag = 0},
    {"/adm/lis/ypr", set_listener, get_listener, .tag = 1},
    {0},
};
