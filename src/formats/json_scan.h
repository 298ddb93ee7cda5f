/* The pass before cJSON, which knows no comments or lines and cannot say what is wrong. */
#pragma once

#include "base/error.h"

/* Checks the syntax of `text`, and overwrites its comments and trailing commas with spaces, and
 * -Infinity with "-inf". Returns the line of each value in the order in which they start, for
 * free(); NULL on failure. */
int *json_scan(char *text, const char *file, Error *error);
