/* Prints what a command found. */
#pragma once

#include <cJSON.h>
#include <stdbool.h>

/* To stdout, and deletes it. For NULL, says that memory ran out and returns false. */
bool print_json(cJSON *value);

/* A list of strings, to stderr. */
void print_warning_list(const cJSON *warnings);
