#include "show/show_times.h"

#include "formats/json_write.h"
#include "show/show_state.h"

#include <stdio.h>
#include <string.h>

enum { SETTING_NAME_BYTES = 64 };
#define MOST_SECONDS 1e10
#define LEAST_LEAD 1e-6

/* As "source/gain_db". */
static void name_setting(const Change *change, char *name)
{
    snprintf(name, SETTING_NAME_BYTES, "%s/%s", change_kinds[change->kind].owner,
             change_param(change)->name);
}

/* Makes the list when it gets its first entry. */
static cJSON *add_entry(cJSON *top, const char *key)
{
    cJSON *list = cJSON_GetObjectItem(top, key);
    cJSON *entry = cJSON_CreateObject();
    return json_add(list ? list : cJSON_AddArrayToObject(top, key), NULL, entry) ? entry : NULL;
}

static bool write_glide(cJSON *entry, const Change *change)
{
    char name[SETTING_NAME_BYTES];
    name_setting(change, name);
    return cJSON_AddStringToObject(entry, "of", name) &&
           cJSON_AddNumberToObject(entry, "index", change->index) &&
           json_add(entry, "from", json_from_vector(change->from)) &&
           cJSON_AddNumberToObject(entry, "seconds", change->seconds) &&
           cJSON_AddNumberToObject(entry, "elapsed", change->elapsed) &&
           cJSON_AddStringToObject(entry, "easing", easing_names[change->easing]);
}

/* A file or a path that did not start with the scene is this far ahead of it. */
static bool write_lead(cJSON *top, const Change *change, double seconds)
{
    const Sound *sound = change->kind == CHANGE_SOUND ? change->data : NULL;
    const double lead = round((change->elapsed - seconds) / LEAST_LEAD) * LEAST_LEAD;
    if (lead == 0 || (sound ? sound->paused || sound->transport : change->value.x != 0)) {
        return true;
    }
    cJSON *entry = add_entry(top, "leads");
    return cJSON_AddNumberToObject(entry, "id", change->index) &&
           cJSON_AddNumberToObject(entry, sound ? "file" : "path", lead);
}

bool show_times_to_json(const Show *show, cJSON *top)
{
    const double now = show_clock(show);
    const Setting scene = show_setting(show, &(Change){.kind = CHANGE_SCENE});
    const double seconds =
        show_scene(show)->transport ? show_seconds(show) : setting_elapsed(&scene, now);
    bool whole = true;
    for (int i = 0; whole && i < show->settings.used_count; i++) {
        const Change change = setting_resume(&show->settings.slots[show->settings.used[i]], now);
        if (change.resumed) {
            whole = write_glide(add_entry(top, "glides"), &change);
        } else if (change.data && (change.kind == CHANGE_SOUND || change.kind == CHANGE_PATH)) {
            whole = write_lead(top, &change, seconds);
        }
    }
    return whole;
}

/* False if no setting that glides has that name. */
static bool find_setting(const char *name, Change *which)
{
    for (which->kind = 0; which->kind < CHANGE_KIND_COUNT; which->kind++) {
        for (which->key = 0; (int)which->key < change_kinds[which->kind].keys; which->key++) {
            char found[SETTING_NAME_BYTES] = "";
            if (change_glides(which)) {
                name_setting(which, found);
            }
            if (*found && strcmp(found, name) == 0) {
                return true;
            }
        }
    }
    return false;
}

/* A glide only softens the way to its value, so one that names no setting is left out. */
static bool read_glide(JsonNode node, Show *show)
{
    Change glide = {.resumed = true};
    const char *name = "";
    int easing = EASE_LINEAR;
    if (!json_string(json_member(node, "of"), &name) ||
        !json_integer(json_member(node, "index"), 0, MAX_CHANNEL, &glide.index) ||
        !json_vector(json_member(node, "from"), 2 * MAX_COORDINATE, &glide.from) ||
        !json_number(json_member(node, "seconds"), 0, MOST_SECONDS, &glide.seconds) ||
        !json_number(json_member(node, "elapsed"), -1, MOST_SECONDS, &glide.elapsed) ||
        !json_choice(json_member(node, "easing"), easing_names, &easing)) {
        return false;
    }
    if (!find_setting(name, &glide) || settings_slot(&show->settings, &glide) < 0) {
        return true;
    }
    const Param *param = change_param(&glide);
    if (param->type != PARAM_VECTOR) {
        const double most = param->type == PARAM_FLAG ? 1 : gain_from_db(MAX_GAIN_DB);
        glide.from = (Vec){clamp(glide.from.x, 0, most), 0, 0};
    }
    glide.easing = (Easing)easing;
    glide.value = show_setting(show, &glide).change.value;
    show_apply(show, &glide, 0, NULL);
    return true;
}

static bool read_lead(JsonNode node, Show *show)
{
    const JsonNode path = json_member(node, "path");
    Change which = {path.item ? CHANGE_PATH : CHANGE_SOUND, .index = 1};
    double lead = 0;
    if (!json_integer(json_member(node, "id"), 1, MAX_SOURCES, &which.index) ||
        !json_number(path.item ? path : json_member(node, "file"), -MOST_SECONDS, MOST_SECONDS,
                     &lead)) {
        return false;
    }
    Change change = show_setting(show, &which).change;
    if (change.data) {
        change.elapsed = fmax(change.elapsed + lead, 0);
        show_apply(show, &change, 0, NULL);
    }
    return true;
}

bool show_times_from_json(Show *show, JsonNode top)
{
    const JsonNode glides = json_member(top, "glides");
    const JsonNode leads = json_member(top, "leads");
    bool valid = json_list(glides, change_slot_count(MAX_SOURCES, MAX_CHANNEL), "glides") &&
                 json_list(leads, 2 * MAX_SOURCES, "leads");
    for (JsonNode entry = json_first(glides); valid && entry.item; entry = json_next(entry)) {
        valid = read_glide(entry, show);
    }
    for (JsonNode entry = json_first(leads); valid && entry.item; entry = json_next(entry)) {
        valid = read_lead(entry, show);
    }
    return valid;
}

bool show_changes_with_time(const Show *show)
{
    const double now = show_clock(show);
    const Timeline *timeline = show_timeline(show);
    bool changes = !timeline->transport && timeline_event(timeline, show->events_played);
    for (int i = 0; !changes && i < show->settings.used_count; i++) {
        const Setting *setting = &show->settings.slots[show->settings.used[i]];
        const Sound *sound = setting->change.kind == CHANGE_SOUND ? setting->change.data : NULL;
        const bool runs = sound ? !sound->paused && !sound->transport
                                : setting->change.kind == CHANGE_PATH && !timeline->transport;
        changes = runs || setting_is_gliding(setting, now);
    }
    return changes;
}
