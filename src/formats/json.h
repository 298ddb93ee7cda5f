/* Reads the JSON that people write, and says where it is wrong: "file:line: key: cause; cure".
 *
 * Comments, trailing commas and the encodings of text.h are accepted, in any locale. Repeated
 * keys, text after the end, infinite numbers and deep nesting are refused. Every function that
 * returns false has filled the Error that the document was opened with, so calls chain with &&:
 *
 *     JsonNode top = json_root(document);
 *     ok = json_header(top, JSON_KEYS("name", "threads")) &&
 *          json_text(json_member(top, "name"), config->name, sizeof config->name) &&
 *          json_integer(json_member(top, "threads"), 1, MAX_THREADS, &config->threads);
 */
#pragma once

#include "base/error.h"
#include "model/vec.h"

#include <cJSON.h>

typedef struct JsonDocument JsonDocument;

/* A value and where it stands. It lasts as long as its document. */
typedef struct {
    const JsonDocument *document;
    const cJSON *item; /* NULL if the key is absent */
    int line;          /* of the value, or of the object that lacks it */
    int index;         /* in its list, from 0 */
    char key[96];      /* "speakers[3].position" */
} JsonNode;

/* A list of names that ends with NULL. */
#define JSON_KEYS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* `error` outlives the document. For json_parse(), `file` names the bytes in messages and is what
 * paths inside them are relative to. NULL on failure. */
JsonDocument *json_open(const char *path, Error *error);
JsonDocument *json_parse(const char *bytes, size_t size, const char *file, Error *error);
void json_close(JsonDocument *document);

/* --- Walking ------------------------------------------------------------------------------- */

JsonNode json_root(const JsonDocument *document);

/* Absent if `object` is absent, is no object or lacks the key. Case counts. */
JsonNode json_member(JsonNode object, const char *key);

/* for (JsonNode entry = json_first(list); entry.item; entry = json_next(entry)) */
JsonNode json_first(JsonNode list);
JsonNode json_next(JsonNode entry);

const char *json_file(JsonNode node);
Origin json_origin(JsonNode node);

/* Reports an error at `node`, and returns false. */
bool json_fail(JsonNode node, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* --- Checking and getting ------------------------------------------------------------------ */

/* Refuses an absent node. `example` is a value to suggest, such as "[0, 2]". */
bool json_require(JsonNode node, const char *example);

/* The top of a file: json_object(), which also allows "version" (1 only), "$schema" and
 * "description". */
bool json_header(JsonNode top, const char *const *keys);

/* All that follow accept an absent node, and then leave `value` as it is. */

/* An object with no key outside `keys`. */
bool json_object(JsonNode node, const char *const *keys);
/* A list of at most `limit` entries; `what` names them in the plural. */
bool json_list(JsonNode node, int limit, const char *what);

bool json_number(JsonNode node, double low, double high, double *value);
/* A gain of up to MAX_GAIN_DB. "-inf", and all below MIN_GAIN_DB, become that. */
bool json_decibels(JsonNode node, double *db);
bool json_integer(JsonNode node, int low, int high, int *value);
bool json_flag(JsonNode node, bool *value);
/* One of `choices`, which ends with NULL; `value` is its index. */
bool json_choice(JsonNode node, const char *const *choices, int *value);
/* [x, y] or [x, y, z], each part within ±limit. */
bool json_vector(JsonNode node, double limit, Vec *value);

/* The document's own string, as written. */
bool json_string(JsonNode node, const char **value);
/* A copy that passed text_clean(). Text that does not fit `size` bytes is refused. */
bool json_text(JsonNode node, char *value, size_t size);
/* A file name, made absolute from the document's folder. Frees the old `*value`; the caller frees
 * the new one. The file need not exist. */
bool json_path(JsonNode node, char **value);
