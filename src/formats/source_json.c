#include "formats/source_json.h"

#include "base/shared.h"
#include "formats/builtin.h"
#include "formats/file_name.h"
#include "formats/json_write.h"
#include "formats/text.h"
#include "model/bounds.h"

#include <stdlib.h>
#include <string.h>

void source_keys(const char *keys[MAX_SOURCE_KEYS], const char *const *others)
{
    int count = 0;
    for (; count < KEY_COUNT; count++) {
        keys[count] = source_params[count].name;
    }
    while (*others && count < MAX_SOURCE_KEYS - 1) {
        keys[count++] = *others++;
    }
    keys[count] = NULL;
}

bool source_value_from_json(JsonNode node, SourceKey key, Vec *value)
{
    if (!node.item) {
        return true;
    }
    const Param *param = &source_params[key];
    Vec read = {0};
    bool flag = false;
    int choice = 0;
    bool ok = false;
    switch (param->type) {
    case PARAM_NUMBER:
        ok = param_is_gain(param) ? json_decibels(node, &read.x)
                                  : json_number(node, param->low, param->high, &read.x);
        break;
    case PARAM_FLAG:
        ok = json_flag(node, &flag);
        read.x = flag;
        break;
    case PARAM_CHOICE:
        ok = json_choice(node, param->choices, &choice);
        read.x = choice;
        break;
    case PARAM_VECTOR:
        ok = json_vector(node, fmax(param->high, -param->low), &read);
        break;
    }
    Error cause;
    ok = ok && (source_check(key, read, &cause) || json_fail(node, "%s", cause.text));
    if (ok) {
        *value = read;
    }
    return ok;
}

cJSON *source_value_to_json(SourceKey key, Vec value)
{
    const Param *param = &source_params[key];
    switch (param->type) {
    case PARAM_NUMBER:
        return cJSON_CreateNumber(value.x);
    case PARAM_FLAG:
        return cJSON_CreateBool(value.x != 0);
    case PARAM_CHOICE:
        return cJSON_CreateString(param->choices[(int)value.x]);
    default:
        return json_from_vector(value);
    }
}

bool source_from_json(JsonNode entry, Source *source)
{
    for (int key = 0; key < KEY_COUNT; key++) {
        Vec value = source_get(source, key);
        if (!source_value_from_json(json_member(entry, source_params[key].name), key, &value)) {
            return false;
        }
        source_set(source, key, value);
    }
    return true;
}

static bool read_send(JsonNode node, Sends *sends)
{
    const char *name = node.item->string;
    Vec db = {0};
    if (sends->count == MAX_SENDS) {
        return json_fail(node, "past the limit of %d sends; remove those that no venue uses",
                         MAX_SENDS);
    }
    if (!*name || strlen(name) >= LABEL_BYTES) {
        return json_fail(node, "an array's name has 1 to %d bytes", LABEL_BYTES - 1);
    }
    ArraySend *send = &sends->list[sends->count++];
    text_clean(send->array, sizeof send->array, name);
    if (strcmp(send->array, name) != 0) {
        return json_fail(node, "an array's name is plain text; remove the other characters");
    }
    const bool ok = source_value_from_json(node, KEY_GAIN_DB, &db);
    send->db = db.x;
    return ok;
}

bool sends_from_json(JsonNode entry, Sends **sends)
{
    const JsonNode node = json_member(entry, "sends");
    if (!node.item) {
        return true;
    }
    if (!cJSON_IsObject(node.item)) {
        return json_fail(node, "give dB by the name of each array, as {\"fills\": -6}");
    }
    *sends = shared_new(sizeof **sends, NULL);
    bool ok = *sends || json_fail(node, "out of memory");
    for (const cJSON *member = node.item->child; *sends && ok && member; member = member->next) {
        ok = read_send(json_member(node, member->string), *sends);
    }
    return ok;
}

cJSON *sends_to_json(const Sends *sends, bool all)
{
    cJSON *object = cJSON_CreateObject();
    bool ok = true;
    for (int i = 0; ok && sends && i < sends->count; i++) {
        const ArraySend *send = &sends->list[i];
        ok = (send->db == 0 && !all) || cJSON_AddNumberToObject(object, send->array, send->db);
    }
    return json_if_whole(object, ok);
}

bool sound_name_from_json(JsonNode node, char **file)
{
    if (cJSON_IsString(node.item) && !*node.item->valuestring) {
        return true;
    }
    if (!cJSON_IsString(node.item) || !builtin_named(node.item->valuestring)) {
        return json_path(node, file);
    }
    Error cause;
    if (!builtin_check(node.item->valuestring, &cause)) {
        return json_fail(node, "%s", cause.text);
    }
    *file = strdup(node.item->valuestring);
    return *file || json_fail(node, "out of memory");
}

bool sound_name_to_json(cJSON *object, const char *sound, const char *file)
{
    if (!sound || builtin_named(sound)) {
        return !sound || cJSON_AddStringToObject(object, "file", sound);
    }
    char *name = file_name_relative(file, sound);
    const bool ok = name && cJSON_AddStringToObject(object, "file", name);
    free(name);
    return ok;
}
