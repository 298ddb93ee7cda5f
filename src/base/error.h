/* Errors and warnings for people: "hall.json:14: speakers[3].positon: unknown key; …". */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    char text[1024];
} Error;

/* Where something was written in a user's file. */
typedef struct {
    int line;     /* 0 if unknown */
    char key[48]; /* "speakers[3]"; may be empty */
} Origin;

/* Both return false, so that a caller can write `return error_set(…)`. Control characters in
 * the message are replaced, so users' text cannot forge a line. `error` may be NULL. */
bool error_set(Error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Starts the message with as much of "file:line: key: " as is known. */
bool error_at(Error *error, const char *file, int line, const char *key, const char *format, ...)
    __attribute__((format(printf, 5, 6)));
