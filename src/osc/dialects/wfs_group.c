/* /wfs/group/NAME/…: several sources moved, turned and scaled about their centre. */
#include "osc/dialects/routes.h"

#include "model/axes.h"

#include <stdio.h>

enum { POSITION, MOVE, ROTATION, SCALE, MUTE, GAIN };

static Group *find_group(Request *request)
{
    Group *group = groups_find(transaction_groups(request->transaction), request->group);
    if (!group) {
        error_set(&request->error, "there is no such group; send /wfs/group/%s/sources first",
                  request->group);
    }
    return group;
}

/* Steps the request's source, from 0, through the members. */
static bool next_member(Request *request, const Group *group)
{
    while (++request->source <= show_source_count(request->show)) {
        if (group->config.members[request->source - 1]) {
            return true;
        }
    }
    return false;
}

static Vec centre(Request *request, const Group *group)
{
    Vec sum = {0};
    int count = 0;
    for (request->source = 0; next_member(request, group); count++) {
        sum = vec_add(sum, request_target(request)->source.position);
    }
    return count ? vec_scale(sum, 1.0 / count) : sum;
}

/* Turns and scales the members about their centre, and takes that to the value of `move`. */
static bool transform(Request *request, const Group *group, Change move, double turn, double factor)
{
    const Vec from = centre(request, group);
    bool valid = true;
    request->indirect = true;
    for (request->source = 0; valid && next_member(request, group);) {
        const Source source = request_target(request)->source;
        const Vec arm = vec_scale(vec_turn(vec_sub(source.position, from), turn), factor);
        valid = request_glide(request, KEY_POSITION, vec_add(move.value, arm), move.seconds,
                              move.easing);
        if (valid && turn != 0 && vec_length(source.direction) > 0) {
            valid = request_set(request, KEY_DIRECTION, vec_turn(source.direction, turn));
        }
    }
    return valid;
}

static bool set_position(Request *request)
{
    const Group *group = find_group(request);
    Change move;
    return group && wfs_read_position(request, request->route->tag == MOVE, &move) &&
           transform(request, group, move, 0, 1);
}

static bool set_shape(Request *request)
{
    Group *group = find_group(request);
    if (!group || !request_expect(request, 1, 1, "one")) {
        return false;
    }
    const Group before = *group;
    const bool valid =
        request->route->tag == ROTATION
            ? request_range(request, 0, -1e6, 1e6, &group->rotation)
            : request_range(request, 0, MIN_GROUP_SCALE, MAX_GROUP_SCALE, &group->scale);
    return valid && transform(request, group, (Change){.value = centre(request, group)},
                              group->rotation - before.rotation, group->scale / before.scale);
}

static bool set_mute(Request *request)
{
    const Group *group = find_group(request);
    bool mute = false;
    bool valid =
        group && request_expect(request, 1, 1, "0 or 1") && request_flag(request, 0, &mute);
    request->indirect = true;
    for (request->source = 0; valid && next_member(request, group);) {
        valid = request_set_number(request, KEY_MUTE, mute);
    }
    return valid;
}

/* Leads each source to the gain that its groups now give it. For the members of `fading`, which
 * may be NULL, that also replaces a fade to the same gain. */
static bool follow_gains(Request *request, const Group *fading, double seconds)
{
    const Groups *groups = transaction_groups(request->transaction);
    bool valid = true;
    for (int id = 1; valid && id <= MAX_SOURCES; id++) {
        const Change gain = {CHANGE_GROUP_GAIN_DB, id, .value.x = groups_gain_db(groups, id),
                             .seconds = seconds};
        const Setting now = transaction_setting(request->transaction, &gain);
        const bool again = fading && fading->config.members[id - 1];
        valid = (now.change.value.x == gain.value.x && !again) || request_change(request, gain);
    }
    return valid;
}

static bool set_gain(Request *request)
{
    Group *group = find_group(request);
    Change gain = {0};
    if (!group || !wfs_read_gain(request, &gain)) {
        return false;
    }
    group->gain_db = gain.value.x;
    request->note = "group gain set";
    return follow_gains(request, group, gain.seconds);
}

static bool all_muted(Request *request, const Group *group)
{
    bool muted = true;
    for (request->source = 0; next_member(request, group);) {
        muted = muted && request_target(request)->source.mute;
    }
    return muted;
}

/* A group that does not exist answers as an empty one. */
static const Group *find_or_empty(Request *request)
{
    static const Group empty = {.scale = 1};
    const Group *group = groups_find(transaction_groups(request->transaction), request->group);
    return group ? group : &empty;
}

static void get_setting(Request *request)
{
    const Group *group = find_or_empty(request);
    const int tag = request->route->tag;
    if (tag == POSITION) {
        request_answer_vector(request, centre(request, group), 3);
    } else if (tag == GAIN) {
        request_answer_number(request, group->gain_db);
    } else if (tag == MUTE) {
        request_answer(request, VALUES(INTEGER(all_muted(request, group))));
    } else {
        request_answer_number(request, tag == ROTATION ? group->rotation : group->scale);
    }
}

static bool set_sources(Request *request)
{
    GroupConfig config = {0};
    snprintf(config.name, sizeof config.name, "%s", request->group);
    double only = 1;
    const bool remove =
        request->message->count == 1 && request_number(request, 0, &only) && only == 0;
    for (int i = 0; !remove && i < request->message->count; i++) {
        if (!request_source(request, i, 1)) {
            return false;
        }
        config.members[request->source - 1] = true;
    }
    request->note = remove ? "group removed" : "group defined";
    if (!groups_define(transaction_groups(request->transaction), &config)) {
        return error_set(&request->error, "there are already %d groups; remove one", MAX_GROUPS);
    }
    return follow_gains(request, NULL, 0);
}

static void get_sources(Request *request)
{
    const Group *group = find_or_empty(request);
    Value ids[MAX_SOURCES] = {INTEGER(0)};
    int count = 0;
    for (request->source = 0; next_member(request, group);) {
        ids[count++] = (Value)INTEGER(request->source);
    }
    request_answer(request, ids, count ? count : 1);
}

const Route wfs_group_routes[] = {
    {"/wfs/group/<group>/position", set_position, get_setting, .tag = POSITION},
    {"/wfs/group/<group>/move", set_position, .tag = MOVE},
    {"/wfs/group/<group>/rotation", set_shape, get_setting, .tag = ROTATION},
    {"/wfs/group/<group>/scale", set_shape, get_setting, .tag = SCALE},
    {"/wfs/group/<group>/gain_db", set_gain, get_setting, .tag = GAIN},
    {"/wfs/group/<group>/mute", set_mute, get_setting, .tag = MUTE},
    {"/wfs/group/<group>/sources", set_sources, .get = get_sources},
    {0},
};
