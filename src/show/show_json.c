#include "show/show_json.h"

#include "formats/json_write.h"
#include "show/arrays.h"
#include "show/show_state.h"
#include "show/show_times.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

static cJSON *append_object(cJSON *list)
{
    cJSON *object = cJSON_CreateObject();
    return json_add(list, NULL, object) ? object : NULL;
}

static bool write_trim(cJSON *object, Trim trim)
{
    return cJSON_AddNumberToObject(object, "gain_db", trim.gain_db) &&
           cJSON_AddBoolToObject(object, "mute", trim.mute);
}

static bool write_speakers(cJSON *list, const Show *show)
{
    bool whole = list;
    for (int channel = 1; whole && channel <= MAX_CHANNEL; channel++) {
        const Trim trim = show_speaker(show, channel);
        if (trim.mute || trim.gain_db != 0) {
            cJSON *entry = append_object(list);
            whole = cJSON_AddNumberToObject(entry, "channel", channel) && write_trim(entry, trim);
        }
    }
    return whole;
}

static bool write_members(cJSON *list, const GroupConfig *group)
{
    bool whole = list;
    for (int id = 1; whole && id <= MAX_SOURCES; id++) {
        whole = !group->members[id - 1] || json_add(list, NULL, cJSON_CreateNumber(id));
    }
    return whole;
}

static bool write_groups(cJSON *list, const Groups *groups)
{
    bool whole = list;
    for (int i = 0; whole && i < groups->count; i++) {
        const Group *group = &groups->list[i];
        cJSON *entry = append_object(list);
        whole = cJSON_AddStringToObject(entry, "name", group->config.name) &&
                write_members(cJSON_AddArrayToObject(entry, "sources"), &group->config) &&
                cJSON_AddNumberToObject(entry, "rotation", group->rotation) &&
                cJSON_AddNumberToObject(entry, "scale", group->scale) &&
                (group->gain_db == 0 || cJSON_AddNumberToObject(entry, "gain_db", group->gain_db));
    }
    return whole;
}

/* The ids of the sources that have a flag, if any do. */
static bool write_flags(cJSON *json, const Show *show, ChangeKind kind)
{
    cJSON *list = NULL;
    bool whole = true;
    for (int id = 1; whole && id <= MAX_SOURCES; id++) {
        if (show_flag(show, kind, id)) {
            list = list ? list : cJSON_AddArrayToObject(json, change_kinds[kind].param->name);
            whole = json_add(list, NULL, cJSON_CreateNumber(id));
        }
    }
    return whole;
}

/* An ADM-OSC sender gives `dmax` once, and every later position depends on it. */
static bool write_adm(cJSON *list, const Show *show)
{
    bool whole = list;
    for (int id = 1; whole && id <= MAX_SOURCES; id++) {
        const SourceMemory *memory = show_data(show, CHANGE_MEMORY, id);
        const double dmax = memory ? memory->adm_dmax : 0;
        if (dmax > 0) {
            cJSON *entry = append_object(list);
            whole = cJSON_AddNumberToObject(entry, "id", id) &&
                    cJSON_AddNumberToObject(entry, "dmax", dmax);
        }
    }
    return whole;
}

cJSON *show_to_json(const Show *show)
{
    const char *cue = show_data(show, CHANGE_CUE, 0);
    cJSON *json = cJSON_CreateObject();
    return json_if_whole(
        json, cJSON_AddNumberToObject(json, "seconds", show_seconds(show)) &&
                  (!cue || cJSON_AddStringToObject(json, "cue", cue)) &&
                  write_trim(cJSON_AddObjectToObject(json, "master"), show_master(show)) &&
                  write_speakers(cJSON_AddArrayToObject(json, "speakers"), show) &&
                  write_groups(cJSON_AddArrayToObject(json, "groups"),
                               show_data(show, CHANGE_GROUPS, 0)) &&
                  show_arrays_to_json(show, json) && write_flags(json, show, CHANGE_SOLO) &&
                  write_flags(json, show, CHANGE_SAFE) &&
                  write_adm(cJSON_AddArrayToObject(json, "adm"), show) &&
                  show_times_to_json(show, json));
}

/* --- Reading, into a show that replaces the real one if all goes well ----------------------- */

static bool set_copy(Show *show, JsonNode node, Change change, const void *data, size_t size)
{
    change.data = shared_copy(data, size);
    if (change.data) {
        show_apply(show, &change, 0, NULL);
        shared_drop(change.data);
    }
    return change.data || json_fail(node, "out of memory");
}

/* The kind of the mute follows that of the gain. */
static bool read_trim(JsonNode node, Show *show, ChangeKind gain, int index)
{
    Trim trim = {0};
    if (!json_decibels(json_member(node, "gain_db"), &trim.gain_db) ||
        !json_flag(json_member(node, "mute"), &trim.mute)) {
        return false;
    }
    show_apply(show, &(Change){gain, index, .value.x = trim.gain_db}, 0, NULL);
    show_apply(show, &(Change){gain + 1, index, .value.x = trim.mute}, 0, NULL);
    return true;
}

static bool read_index(JsonNode node, int highest, int *index)
{
    return json_require(node, "1") && json_integer(node, 1, highest, index);
}

static bool read_speakers(JsonNode list, Show *show)
{
    bool valid = json_list(list, MAX_CHANNEL, "loudspeakers");
    for (JsonNode entry = json_first(list); valid && entry.item; entry = json_next(entry)) {
        int channel = 1;
        valid = json_object(entry, JSON_KEYS("channel", "gain_db", "mute")) &&
                read_index(json_member(entry, "channel"), MAX_CHANNEL, &channel) &&
                read_trim(entry, show, CHANGE_SPEAKER_GAIN_DB, channel);
    }
    return valid;
}

static bool read_members(JsonNode list, GroupConfig *group)
{
    bool valid = json_list(list, MAX_SOURCES, "sources");
    for (JsonNode entry = json_first(list); valid && entry.item; entry = json_next(entry)) {
        int id = 1;
        valid = read_index(entry, MAX_SOURCES, &id);
        group->members[id - 1] = true;
    }
    return valid;
}

static bool read_group(JsonNode node, Group *group)
{
    *group = (Group){.scale = 1};
    Error cause;
    return json_object(node, JSON_KEYS("name", "sources", "rotation", "scale", "gain_db")) &&
           json_decibels(json_member(node, "gain_db"), &group->gain_db) &&
           json_text(json_member(node, "name"), group->config.name, sizeof group->config.name) &&
           (group_name_check(group->config.name, &cause) || json_fail(node, "%s", cause.text)) &&
           read_members(json_member(node, "sources"), &group->config) &&
           json_number(json_member(node, "rotation"), -DBL_MAX, DBL_MAX, &group->rotation) &&
           json_number(json_member(node, "scale"), MIN_GROUP_SCALE, MAX_GROUP_SCALE, &group->scale);
}

/* Those of the config come on top. */
static bool read_groups(JsonNode list, Show *show, const Groups *configured)
{
    Groups groups = {0};
    bool valid = json_list(list, MAX_GROUPS, "groups");
    for (JsonNode entry = json_first(list); valid && entry.item; entry = json_next(entry)) {
        valid = read_group(entry, &groups.list[groups.count++]);
    }
    for (int i = 0; i < configured->count; i++) {
        groups_define(&groups, &configured->list[i].config);
    }
    return valid && set_copy(show, list, (Change){.kind = CHANGE_GROUPS}, &groups, sizeof groups);
}

static bool read_flags(JsonNode top, Show *show, ChangeKind kind)
{
    const JsonNode list = json_member(top, change_kinds[kind].param->name);
    bool valid = json_list(list, MAX_SOURCES, "sources");
    for (JsonNode entry = json_first(list); valid && entry.item; entry = json_next(entry)) {
        Change change = {kind, .index = 1, .value.x = 1};
        valid = read_index(entry, MAX_SOURCES, &change.index);
        show_apply(show, &change, 0, NULL);
    }
    return valid;
}

static bool read_adm(JsonNode list, Show *show)
{
    bool valid = json_list(list, MAX_SOURCES, "sources");
    for (JsonNode entry = json_first(list); valid && entry.item; entry = json_next(entry)) {
        Change change = {.kind = CHANGE_MEMORY};
        SourceMemory memory = {0};
        valid = json_object(entry, JSON_KEYS("id", "dmax")) &&
                read_index(json_member(entry, "id"), MAX_SOURCES, &change.index) &&
                json_number(json_member(entry, "dmax"), 0, MAX_COORDINATE, &memory.adm_dmax) &&
                set_copy(show, entry, change, &memory, sizeof memory);
    }
    return valid;
}

static bool read_cue(JsonNode node, Show *show)
{
    char name[NAME_BYTES];
    return !node.item ||
           (json_text(node, name, sizeof name) &&
            set_copy(show, node, (Change){.kind = CHANGE_CUE}, name, strlen(name) + 1));
}

bool show_from_json(Show *show, const Scene *scene, JsonNode top, double later)
{
    const JsonNode master = json_member(top, "master");
    double seconds = 0;
    if (!json_number(json_member(top, "seconds"), 0, 1e10, &seconds)) {
        return false;
    }
    Show *saved = show_new_at(scene, seconds, show->source_count, NULL);
    if (!saved) {
        return json_fail(top, "out of memory");
    }
    const bool valid = read_cue(json_member(top, "cue"), saved) &&
                       json_object(master, JSON_KEYS("gain_db", "mute")) &&
                       read_trim(master, saved, CHANGE_MASTER_GAIN_DB, 0) &&
                       read_speakers(json_member(top, "speakers"), saved) &&
                       read_groups(json_member(top, "groups"), saved, &show->configured) &&
                       show_arrays_from_json(saved, top) && read_flags(top, saved, CHANGE_SOLO) &&
                       read_flags(top, saved, CHANGE_SAFE) &&
                       read_adm(json_member(top, "adm"), saved) && show_times_from_json(saved, top);
    if (valid) {
        show_follow_groups(saved);
        const Settings replaced = show->settings;
        show->settings = saved->settings;
        saved->settings = replaced;
        show->events_played = 0;
        show->anchor = later;
        memcpy(show->array_names, saved->array_names, sizeof show->array_names);
        if (show->layout) {
            arrays_follow_layout(show);
        }
        show->revision++;
    }
    show_free(saved);
    return valid;
}
