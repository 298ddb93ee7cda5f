/* Documents and the way round them. json_get.c has the getters. */
#include "formats/json.h"

#include "formats/c_locale.h"
#include "formats/json_scan.h"
#include "formats/text.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Each item's `valueint`, which cJSON keeps only for old callers, holds its line. */
struct JsonDocument {
    cJSON *root;
    char *file;
    Error *error;
};

static const int *assign_lines(cJSON *item, const int *lines)
{
    item->valueint = *lines++;
    for (cJSON *child = item->child; child; child = child->next) {
        lines = assign_lines(child, lines);
    }
    return lines;
}

static JsonNode child_node(JsonNode parent, const cJSON *item, const char *name, int index)
{
    JsonNode node = {parent.document, item, item ? item->valueint : parent.line, index, ""};
    char key[2 * sizeof node.key];
    if (name) {
        snprintf(key, sizeof key, "%s%s%s", parent.key, *parent.key ? "." : "", name);
    } else {
        snprintf(key, sizeof key, "%s[%d]", parent.key, index);
    }
    text_clean(node.key, sizeof node.key, key);
    return node;
}

static int by_name_then_line(const void *a, const void *b)
{
    const cJSON *first = *(const cJSON *const *)a;
    const cJSON *second = *(const cJSON *const *)b;
    const int order = strcmp(first->string, second->string);
    return order ? order : first->valueint - second->valueint;
}

static bool check_repeats(JsonNode object)
{
    const size_t count = (size_t)cJSON_GetArraySize(object.item);
    const cJSON **members = calloc(count + 1, sizeof(cJSON *));
    if (!members) {
        return json_fail(object, "out of memory");
    }
    size_t used = 0;
    for (const cJSON *member = object.item->child; member; member = member->next) {
        members[used++] = member;
    }
    qsort(members, used, sizeof(cJSON *), by_name_then_line);
    bool ok = true;
    for (size_t i = 1; ok && i < used; i++) {
        if (strcmp(members[i - 1]->string, members[i]->string) == 0) {
            ok = json_fail(child_node(object, members[i], members[i]->string, 0),
                           "repeated key, first on line %d; keep one", members[i - 1]->valueint);
        }
    }
    free(members);
    return ok;
}

static bool check_tree(JsonNode node)
{
    if (cJSON_IsNumber(node.item) && !isfinite(node.item->valuedouble)) {
        return json_fail(node, "the number is too large; check its exponent");
    }
    if (cJSON_IsObject(node.item) && !check_repeats(node)) {
        return false;
    }
    int index = 0;
    for (const cJSON *child = node.item->child; child; child = child->next, index++) {
        const bool suspect = child->child || !isfinite(child->valuedouble);
        if (suspect && !check_tree(child_node(node, child, child->string, index))) {
            return false;
        }
    }
    return true;
}

static cJSON *build_tree(const char *text, const char *file, Error *error)
{
    /* cJSON notes its last error in a global, and libwfs may be used from several threads. */
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    const char *end = text;
    pthread_mutex_lock(&lock);
    const locale_t previous = c_locale_enter();
    cJSON *root = cJSON_ParseWithOpts(text, &end, true);
    c_locale_leave(previous);
    pthread_mutex_unlock(&lock);
    if (!root) {
        int line = 1;
        for (; text < end; text++) {
            line += *text == '\n';
        }
        error_at(error, file, line, NULL, "a broken \\u escape or an overlong number; retype it");
    }
    return root;
}

static bool fill(JsonDocument *document, char *text)
{
    int *lines = json_scan(text, document->file, document->error);
    document->root = lines ? build_tree(text, document->file, document->error) : NULL;
    if (document->root) {
        assign_lines(document->root, lines);
    }
    free(lines);
    return document->root && check_tree(json_root(document));
}

JsonDocument *json_parse(const char *bytes, size_t size, const char *file, Error *error)
{
    JsonDocument *document = calloc(1, sizeof *document);
    if (!document || !(document->file = strdup(file ? file : "JSON"))) {
        error_at(error, file, 0, NULL, "out of memory");
        free(document);
        return NULL;
    }
    document->error = error;
    char *text = text_decode(bytes, size, document->file, error);
    const bool ok = text && fill(document, text);
    free(text);
    if (!ok) {
        json_close(document);
        return NULL;
    }
    return document;
}

JsonDocument *json_open(const char *path, Error *error)
{
    size_t size = 0;
    char *bytes = text_load(path, &size, error);
    JsonDocument *document = bytes ? json_parse(bytes, size, path, error) : NULL;
    free(bytes);
    return document;
}

void json_close(JsonDocument *document)
{
    if (document) {
        cJSON_Delete(document->root);
        free(document->file);
        free(document);
    }
}

JsonNode json_root(const JsonDocument *document)
{
    return (JsonNode){document, document->root, document->root->valueint, 0, ""};
}

JsonNode json_member(JsonNode object, const char *key)
{
    const cJSON *item =
        cJSON_IsObject(object.item) ? cJSON_GetObjectItemCaseSensitive(object.item, key) : NULL;
    return child_node(object, item, key, 0);
}

JsonNode json_first(JsonNode list)
{
    return child_node(list, cJSON_IsArray(list.item) ? list.item->child : NULL, NULL, 0);
}

JsonNode json_next(JsonNode entry)
{
    char *bracket = strrchr(entry.key, '[');
    if (bracket) {
        *bracket = '\0';
    }
    return child_node(entry, entry.item ? entry.item->next : NULL, NULL, entry.index + 1);
}

const char *json_file(JsonNode node)
{
    return node.document->file;
}

Origin json_origin(JsonNode node)
{
    Origin origin = {.line = node.line};
    text_clean(origin.key, sizeof origin.key, node.key);
    return origin;
}

bool json_fail(JsonNode node, const char *format, ...)
{
    Error cause;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause.text, sizeof cause.text, format, arguments);
    va_end(arguments);
    text_clean(cause.text, sizeof cause.text, cause.text);
    return error_at(node.document->error, json_file(node), node.line, node.key, "%s", cause.text);
}
