/* Users' text: files in the encodings that editors save, and names from anywhere. */
#pragma once

#include "base/error.h"

/* Copies `text` as valid UTF-8 on one line: control characters become spaces and broken bytes
 * become "?". False if it had to be cut, at a whole character, to fit `size` bytes. */
bool text_clean(char *to, size_t size, const char *text);

/* All bytes of a file or pipe of at most MAX_JSON_BYTES, with a terminator after them. The caller
 * frees them. */
char *text_load(const char *path, size_t *size, Error *error);

/* UTF-8, UTF-16 or Windows-1252, with or without a byte order mark, as terminated UTF-8 whose
 * lines end with "\n". Binary data is refused in the name of `file`. The caller frees it. */
char *text_decode(const char *bytes, size_t size, const char *file, Error *error);

/* A finite decimal number with a point, in any locale, with nothing but spaces around it. */
bool text_number(const char *text, double *value);

/* Whether it is minus infinity, as a console, a DAW or a script writes a level of silence. */
bool text_is_silence(const char *text);

/* The one of `names`, which ends with NULL, that `word` looks like a slip for; or NULL. */
const char *text_suggest(const char *word, const char *const *names);

/* Writes `"a", "b" or "c"`. */
void text_join(char *to, size_t size, const char *const *names);
