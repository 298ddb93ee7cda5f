/* Endless signals named "builtin:NAME" or "builtin:NAME:NUMBER", so that a scene needs no files.
 * Each is the same on every run, and peaks below half of full scale. */
#pragma once

#include "base/error.h"

#include <stdint.h>

typedef struct Builtin Builtin;

/* Whether `name` starts with "builtin:". */
bool builtin_named(const char *name);
/* Whether such a name is known, and its number in range. */
bool builtin_check(const char *name, Error *error);

/* NULL on failure. */
Builtin *builtin_new(const char *name, double rate, Error *error);
void builtin_free(Builtin *builtin);

/* The frames from `start` on. Reading in order is quickest. */
void builtin_read(Builtin *builtin, uint64_t start, float *samples, size_t frames);
