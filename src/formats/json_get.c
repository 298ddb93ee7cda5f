/* The checks and typed getters of json.h. */
#include "formats/file_name.h"
#include "formats/json.h"
#include "formats/text.h"
#include "model/bounds.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_KEYS = 64 };

static bool wrong_type(JsonNode node, const char *expected)
{
    const cJSON *item = node.item;
    if (cJSON_IsString(item)) {
        return json_fail(node, "found the text \"%.40s\"; expected %s", item->valuestring,
                         expected);
    }
    const char *found = cJSON_IsNumber(item)   ? "a number"
                        : cJSON_IsArray(item)  ? "a list"
                        : cJSON_IsObject(item) ? "an object"
                        : cJSON_IsNull(item)   ? "null"
                                               : "true or false";
    return json_fail(node, "found %s; expected %s", found, expected);
}

static int index_of(const char *word, const char *const *names)
{
    for (int i = 0; names[i]; i++) {
        if (strcmp(names[i], word) == 0) {
            return i;
        }
    }
    return -1;
}

static bool unknown(JsonNode node, const char *what, const char *word, const char *const *names)
{
    const char *meant = text_suggest(word, names);
    if (meant) {
        return json_fail(node, "unknown %s; did you mean \"%s\"?", what, meant);
    }
    char list[512];
    text_join(list, sizeof list, names);
    return json_fail(node, "unknown %s; use %s", what, list);
}

bool json_require(JsonNode node, const char *example)
{
    return node.item || json_fail(node, "missing; add it, for example as %s", example);
}

bool json_object(JsonNode node, const char *const *keys)
{
    if (!node.item) {
        return true;
    }
    if (!cJSON_IsObject(node.item)) {
        return wrong_type(node, "an object in { }");
    }
    for (const cJSON *member = node.item->child; member; member = member->next) {
        if (index_of(member->string, keys) < 0) {
            return unknown(json_member(node, member->string), "key", member->string, keys);
        }
    }
    return true;
}

bool json_header(JsonNode top, const char *const *keys)
{
    const char *all[MAX_KEYS + 1] = {"version", "$schema", "description"};
    for (int count = 3; *keys && count < MAX_KEYS; count++) {
        all[count] = *keys++;
    }
    /* The version comes first: a later file's new keys are not slips. */
    const JsonNode version = json_member(top, "version");
    if (version.item && !cJSON_IsNumber(version.item)) {
        return wrong_type(version, "1");
    }
    if (version.item && version.item->valuedouble != 1) {
        return json_fail(version, "this release reads version 1, not version %g; %s",
                         version.item->valuedouble,
                         version.item->valuedouble > 1 ? "upgrade wfsd" : "write 1");
    }
    const char *unused = NULL;
    return json_object(top, all) && json_string(json_member(top, "$schema"), &unused) &&
           json_string(json_member(top, "description"), &unused);
}

bool json_list(JsonNode node, int limit, const char *what)
{
    if (!node.item) {
        return true;
    }
    if (!cJSON_IsArray(node.item)) {
        return wrong_type(node, "a list in [ ]");
    }
    const int count = cJSON_GetArraySize(node.item);
    return count <= limit ||
           json_fail(node, "%d entries pass the limit of %d %s", count, limit, what);
}

bool json_number(JsonNode node, double low, double high, double *value)
{
    if (!node.item) {
        return true;
    }
    if (!cJSON_IsNumber(node.item)) {
        return wrong_type(node, "a number, without quotes or a unit");
    }
    const double number = node.item->valuedouble;
    if (number < low || number > high) {
        return json_fail(node, "%.10g is out of range; use %.10g to %.10g", number, low, high);
    }
    *value = number;
    return true;
}

bool json_decibels(JsonNode node, double *db)
{
    const cJSON *item = node.item;
    if ((cJSON_IsNumber(item) && item->valuedouble < MIN_GAIN_DB) ||
        (cJSON_IsString(item) && text_is_silence(item->valuestring))) {
        *db = MIN_GAIN_DB;
        return true;
    }
    return json_number(node, MIN_GAIN_DB, MAX_GAIN_DB, db);
}

bool json_integer(JsonNode node, int low, int high, int *value)
{
    double number = 0;
    if (!node.item || !json_number(node, low, high, &number)) {
        return !node.item;
    }
    if (number != floor(number)) {
        return json_fail(node, "%.10g is not a whole number; use %d to %d", number, low, high);
    }
    *value = (int)number;
    return true;
}

bool json_flag(JsonNode node, bool *value)
{
    if (!node.item) {
        return true;
    }
    if (!cJSON_IsBool(node.item)) {
        return wrong_type(node, "true or false, without quotes");
    }
    *value = cJSON_IsTrue(node.item);
    return true;
}

bool json_choice(JsonNode node, const char *const *choices, int *value)
{
    if (!node.item) {
        return true;
    }
    if (!cJSON_IsString(node.item)) {
        char list[512];
        text_join(list, sizeof list, choices);
        return wrong_type(node, list);
    }
    const int index = index_of(node.item->valuestring, choices);
    if (index < 0) {
        return unknown(node, "value", node.item->valuestring, choices);
    }
    *value = index;
    return true;
}

bool json_vector(JsonNode node, double limit, Vec *value)
{
    if (!node.item) {
        return true;
    }
    if (!cJSON_IsArray(node.item)) {
        return wrong_type(node, "[x, y] or [x, y, z]");
    }
    const int count = cJSON_GetArraySize(node.item);
    if (count < 2 || count > 3) {
        return json_fail(node, "a list of %d; expected [x, y] or [x, y, z]%s", count,
                         count > 3 ? ", with decimal points rather than commas" : "");
    }
    double parts[3] = {0};
    for (JsonNode part = json_first(node); part.item; part = json_next(part)) {
        if (cJSON_IsNumber(part.item) && fabs(part.item->valuedouble) > limit) {
            return json_fail(part, "%.10g is beyond ±%g; use metres, not millimetres",
                             part.item->valuedouble, limit);
        }
        if (!json_number(part, -limit, limit, &parts[part.index])) {
            return false;
        }
    }
    *value = (Vec){parts[0], parts[1], parts[2]};
    return true;
}

bool json_string(JsonNode node, const char **value)
{
    if (!node.item) {
        return true;
    }
    if (!cJSON_IsString(node.item)) {
        return wrong_type(node, "text in double quotes");
    }
    *value = node.item->valuestring;
    return true;
}

bool json_text(JsonNode node, char *value, size_t size)
{
    const char *text = "";
    if (!node.item || !json_string(node, &text)) {
        return !node.item;
    }
    return text_clean(value, size, text) ||
           json_fail(node, "longer than the limit of %zu bytes; shorten it", size - 1);
}

bool json_path(JsonNode node, char **value)
{
    const char *name = "";
    if (!node.item || !json_string(node, &name)) {
        return !node.item;
    }
    if (!*name) {
        return json_fail(node, "empty; name a file, or leave the key out");
    }
    char *path = file_name_resolve(json_file(node), name);
    if (!path) {
        return json_fail(node, "cannot find the working folder; give an absolute path");
    }
    free(*value);
    *value = path;
    return true;
}
