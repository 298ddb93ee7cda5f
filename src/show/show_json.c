/* The whole show as JSON, for the state file. */
#include "show/show_state.h"

#include "formats/json_write.h"
#include "formats/scene_file.h"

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
        const Trim trim = show->channels[channel].trim;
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
                cJSON_AddNumberToObject(entry, "scale", group->scale);
    }
    return whole;
}

/* An ADM-OSC sender gives `dmax` once, and every later position depends on it. */
static bool write_adm(cJSON *list, const Show *show)
{
    bool whole = list;
    for (int id = 1; whole && id <= MAX_SOURCES; id++) {
        const double dmax = show->memory[id - 1].adm_dmax;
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
    cJSON *json = cJSON_CreateObject();
    if (json_add(json, "scene", scene_to_json(show->scene, NULL)) &&
        cJSON_AddNumberToObject(json, "seconds", show_seconds(show)) &&
        write_trim(cJSON_AddObjectToObject(json, "master"), show->master) &&
        write_speakers(cJSON_AddArrayToObject(json, "speakers"), show) &&
        write_groups(cJSON_AddArrayToObject(json, "groups"), &show->groups) &&
        write_adm(cJSON_AddArrayToObject(json, "adm"), show)) {
        return json;
    }
    cJSON_Delete(json);
    return NULL;
}

static bool read_trim(JsonNode node, Trim *trim)
{
    return json_number(json_member(node, "gain_db"), MIN_GAIN_DB, MAX_GAIN_DB, &trim->gain_db) &&
           json_flag(json_member(node, "mute"), &trim->mute);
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
                read_trim(entry, &show->channels[channel].trim);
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
    return json_object(node, JSON_KEYS("name", "sources", "rotation", "scale")) &&
           json_text(json_member(node, "name"), group->config.name, sizeof group->config.name) &&
           (group_name_check(group->config.name, &cause) || json_fail(node, "%s", cause.text)) &&
           read_members(json_member(node, "sources"), &group->config) &&
           json_number(json_member(node, "rotation"), -DBL_MAX, DBL_MAX, &group->rotation) &&
           json_number(json_member(node, "scale"), MIN_GROUP_SCALE, MAX_GROUP_SCALE, &group->scale);
}

static bool read_groups(JsonNode list, Groups *groups)
{
    bool valid = json_list(list, MAX_GROUPS, "groups");
    for (JsonNode entry = json_first(list); valid && entry.item; entry = json_next(entry)) {
        valid = read_group(entry, &groups->list[groups->count++]);
    }
    return valid;
}

static bool read_adm(JsonNode list, Show *show)
{
    bool valid = json_list(list, MAX_SOURCES, "sources");
    for (JsonNode entry = json_first(list); valid && entry.item; entry = json_next(entry)) {
        int id = 1;
        valid = json_object(entry, JSON_KEYS("id", "dmax")) &&
                read_index(json_member(entry, "id"), MAX_SOURCES, &id) &&
                json_number(json_member(entry, "dmax"), 0, MAX_COORDINATE,
                            &show->memory[id - 1].adm_dmax);
    }
    return valid;
}

static bool read_show(JsonNode top, Show *show, double *seconds)
{
    const JsonNode scene = json_member(top, "scene");
    const JsonNode master = json_member(top, "master");
    if (!json_require(scene, "{}")) {
        return false;
    }
    show->scene = scene_from_json(scene);
    return show->scene && json_number(json_member(top, "seconds"), 0, 1e10, seconds) &&
           json_object(master, JSON_KEYS("gain_db", "mute")) && read_trim(master, &show->master) &&
           read_speakers(json_member(top, "speakers"), show) &&
           read_groups(json_member(top, "groups"), &show->groups) &&
           read_adm(json_member(top, "adm"), show);
}

/* Leaves `show`'s old scene in `saved`, to be freed with it. */
static void take_over(Show *show, Show *saved, double seconds)
{
    Scene *old = show->scene;
    show->scene = saved->scene;
    saved->scene = old;
    show->master = saved->master;
    show->groups = saved->groups;
    for (int i = 0; i < show->configured.count; i++) {
        groups_define(&show->groups, &show->configured.list[i].config);
    }
    memcpy(show->memory, saved->memory, sizeof show->memory);
    for (int channel = 1; channel <= MAX_CHANNEL; channel++) {
        show->channels[channel].trim = saved->channels[channel].trim;
    }
    memset(show->glides, 0, sizeof show->glides);
    show->master_glide = (ShowGlide){0};
    show->scene_start = show_clock(show) - seconds;
    show->next_event = 0;
    while (show->next_event < show->scene->event_count &&
           show->scene->events[show->next_event].time < seconds) {
        show->next_event++;
    }
    show->revision++;
    show_send_all(show);
    show_commit(show);
}

bool show_from_json(Show *show, const cJSON *json, const char *file, Error *error)
{
    /* The checking readers work on a document, which knows the line of each value. */
    char *text = json_format(json);
    Show *saved = calloc(1, sizeof *saved);
    JsonDocument *document = NULL;
    if (text && saved) {
        document = json_parse(text, strlen(text), file, error);
    } else {
        error_at(error, file, 0, NULL, "out of memory");
    }
    double seconds = 0;
    const bool valid = document && read_show(json_root(document), saved, &seconds);
    if (valid) {
        take_over(show, saved, seconds);
    }
    if (document) {
        json_close(document);
    }
    show_free(saved);
    free(text);
    return valid;
}
