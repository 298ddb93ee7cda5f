#include "show/arrays.h"

#include "formats/json_write.h"
#include "show/show_state.h"

#include <stdio.h>
#include <string.h>
#include <syslog.h>

enum { ARRAY_KINDS = CHANGE_ARRAY_DELAY_MS - CHANGE_ARRAY_GAIN_DB + 1 };

static Setting setting_of(const Show *show, ChangeKind kind, int index)
{
    return show_setting(show, &(Change){kind, .index = index});
}

ArraySettings show_array(const Show *show, int index)
{
    return (ArraySettings){{setting_of(show, CHANGE_ARRAY_GAIN_DB, index).change.value.x,
                            setting_of(show, CHANGE_ARRAY_MUTE, index).change.value.x != 0},
                           setting_of(show, CHANGE_ARRAY_DELAY_MS, index).change.value.x};
}

/* The place from 1 that the table has for this name, or 0. */
static int place_of(const Show *show, const char *name)
{
    int place = MAX_ARRAYS;
    while (place > 0 && strcmp(show->array_names[place - 1], name) != 0) {
        place--;
    }
    return place;
}

/* An engine for the old layout may still be sounding, so nothing is delivered. The new one gets the
 * whole table when it is attached. */
void arrays_follow_layout(Show *show)
{
    const Layout *layout = show->layout;
    const double now = show_clock(show);
    Change moved[MAX_ARRAYS][ARRAY_KINDS];
    for (int i = 0; i < MAX_ARRAYS; i++) {
        const int from = i < layout->array_count ? place_of(show, layout->arrays[i].name) : 0;
        for (int k = 0; k < ARRAY_KINDS; k++) {
            const Setting setting = setting_of(show, CHANGE_ARRAY_GAIN_DB + k, from);
            moved[i][k] = setting_resume(&setting, now);
            moved[i][k].index = i + 1;
        }
    }
    for (int i = 0; i < MAX_ARRAYS; i++) {
        snprintf(show->array_names[i], LABEL_BYTES, "%s",
                 i < layout->array_count ? layout->arrays[i].name : "");
        for (const Change *change = moved[i]; change < moved[i] + ARRAY_KINDS; change++) {
            if (change->value.x != 0 || change->resumed || show_setting(show, change).used) {
                show_apply(show, change, now, NULL);
            }
        }
    }
    show->sends_judged = false;
    show->missing_array[0] = '\0';
}

void arrays_warn_of_sends(Show *show)
{
    if (!show->layout || show->sends_judged) {
        return;
    }
    show->sends_judged = true;
    for (int id = 1; id <= show->source_count; id++) {
        const char *name = layout_missing_array(show->layout, show_data(show, CHANGE_SENDS, id));
        if (name && strcmp(name, show->missing_array) != 0) {
            snprintf(show->missing_array, LABEL_BYTES, "%s", name);
            show_log(show, LOG_WARNING,
                     "source %d: the layout has no array \"%s\", so sends to it are ignored", id,
                     name);
        }
        if (name) {
            return;
        }
    }
    show->missing_array[0] = '\0';
}

/* Lists every array, since the state's glides name them by their place. */
bool show_arrays_to_json(const Show *show, cJSON *top)
{
    cJSON *list = cJSON_CreateArray();
    bool whole = list;
    bool any = false;
    for (int i = 0; whole && i < MAX_ARRAYS && *show->array_names[i]; i++) {
        const ArraySettings array = show_array(show, i + 1);
        cJSON *entry = cJSON_CreateObject();
        whole = json_add(list, NULL, entry) &&
                cJSON_AddStringToObject(entry, "name", show->array_names[i]) &&
                cJSON_AddNumberToObject(entry, "gain_db", array.trim.gain_db) &&
                cJSON_AddBoolToObject(entry, "mute", array.trim.mute) &&
                cJSON_AddNumberToObject(entry, "delay_ms", array.delay_ms);
        for (int k = 0; k < ARRAY_KINDS; k++) {
            any = any || setting_of(show, CHANGE_ARRAY_GAIN_DB + k, i + 1).used;
        }
    }
    if (whole && any) {
        return json_add(top, "arrays", list);
    }
    cJSON_Delete(list);
    return whole;
}

static bool read_array(JsonNode entry, Show *show, int index)
{
    const JsonNode name = json_member(entry, "name");
    ArraySettings array = {0};
    if (!json_object(entry, JSON_KEYS("name", "gain_db", "mute", "delay_ms")) ||
        !json_require(name, "\"main\"") ||
        !json_text(name, show->array_names[index - 1], LABEL_BYTES) ||
        !json_decibels(json_member(entry, "gain_db"), &array.trim.gain_db) ||
        !json_flag(json_member(entry, "mute"), &array.trim.mute) ||
        !json_number(json_member(entry, "delay_ms"), -MAX_TRIM_DELAY_MS, MAX_TRIM_DELAY_MS,
                     &array.delay_ms)) {
        return false;
    }
    const double values[ARRAY_KINDS] = {array.trim.gain_db, array.trim.mute, array.delay_ms};
    for (int k = 0; k < ARRAY_KINDS; k++) {
        show_apply(show, &(Change){CHANGE_ARRAY_GAIN_DB + k, index, .value.x = values[k]}, 0, NULL);
    }
    return true;
}

bool show_arrays_from_json(Show *show, JsonNode top)
{
    const JsonNode list = json_member(top, "arrays");
    bool valid = json_list(list, MAX_ARRAYS, "arrays");
    for (JsonNode entry = json_first(list); valid && entry.item; entry = json_next(entry)) {
        valid = read_array(entry, show, entry.index + 1);
    }
    return valid;
}
