#include "formats/json_write.h"

#include "formats/atomic_file.h"
#include "formats/c_locale.h"
#include "model/bounds.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* What has no more values than this stays on one line: a loudspeaker, an event, a path's point. */
enum { VALUES_ON_A_LINE = 14 };

static void put_string(FILE *out, const char *text)
{
    fputc('"', out);
    for (; *text; text++) {
        if ((unsigned char)*text < ' ') {
            fprintf(out, "\\u%04x", (unsigned)*text);
        } else if (*text == '"' || *text == '\\') {
            fprintf(out, "\\%c", *text);
        } else {
            fputc(*text, out);
        }
    }
    fputc('"', out);
}

/* cJSON's own printing drops the last bit of some numbers. */
static void put_number(FILE *out, double number)
{
    char text[32] = "null";
    for (int digits = 15; isfinite(number) && digits <= 17; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, number == 0 ? 0 : number);
        if (strtod(text, NULL) == number) {
            break;
        }
    }
    fputs(text, out);
}

/* Counts down from `room`, and stops below zero. */
static int room_after(const cJSON *value, int room)
{
    for (const cJSON *child = value->child; child && room >= 0; child = child->next) {
        room = room_after(child, room - 1);
    }
    return room;
}

static void put_value(FILE *out, const cJSON *value, int depth);

static void put_container(FILE *out, const cJSON *value, int depth)
{
    const bool object = cJSON_IsObject(value);
    const bool broken = value->child && (depth == 0 || room_after(value, VALUES_ON_A_LINE) < 0);
    fputc(object ? '{' : '[', out);
    for (const cJSON *child = value->child; child; child = child->next) {
        if (broken) {
            fprintf(out, "\n%*s", 2 * depth + 2, "");
        }
        if (object) {
            put_string(out, child->string);
            fputs(": ", out);
        }
        put_value(out, child, depth + 1);
        if (child->next) {
            fputs(broken ? "," : ", ", out);
        }
    }
    if (broken) {
        fprintf(out, "\n%*s", 2 * depth, "");
    }
    fputc(object ? '}' : ']', out);
}

static void put_value(FILE *out, const cJSON *value, int depth)
{
    if (cJSON_IsObject(value) || cJSON_IsArray(value)) {
        put_container(out, value, depth);
    } else if (cJSON_IsString(value)) {
        put_string(out, value->valuestring);
    } else if (cJSON_IsNumber(value)) {
        put_number(out, value->valuedouble);
    } else if (cJSON_IsBool(value)) {
        fputs(cJSON_IsTrue(value) ? "true" : "false", out);
    } else {
        fputs(cJSON_IsRaw(value) ? value->valuestring : "null", out);
    }
}

char *json_format(const cJSON *value)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = value ? open_memstream(&text, &size) : NULL;
    if (!out) {
        return NULL;
    }
    const locale_t previous = c_locale_enter();
    put_value(out, value, 0);
    c_locale_leave(previous);
    fputc('\n', out);
    const bool failed = ferror(out);
    if (fclose(out) != 0 || failed) {
        free(text);
        return NULL;
    }
    return text;
}

char *json_format_file(const char *path, const cJSON *value, Error *error)
{
    char *text = json_format(value);
    if (!text) {
        error_at(error, path, 0, NULL, "cannot write it: out of memory");
    } else if (strlen(text) > MAX_JSON_BYTES) {
        error_at(error, path, 0, NULL, "not written: it passes the limit of %d MiB",
                 MAX_JSON_BYTES >> 20);
        free(text);
        return NULL;
    }
    return text;
}

bool json_write(const char *path, const cJSON *value, Error *error)
{
    char *text = json_format_file(path, value, error);
    const bool ok = text && atomic_write(path, text, strlen(text), error);
    free(text);
    return ok;
}

bool json_add(cJSON *parent, const char *key, cJSON *item)
{
    if (key ? cJSON_AddItemToObject(parent, key, item) : cJSON_AddItemToArray(parent, item)) {
        return true;
    }
    cJSON_Delete(item);
    return false;
}

cJSON *json_from_vector(Vec value)
{
    return cJSON_CreateDoubleArray((const double[]){value.x, value.y, value.z}, 3);
}

cJSON *json_if_whole(cJSON *item, bool whole)
{
    if (!whole) {
        cJSON_Delete(item);
    }
    return whole ? item : NULL;
}
