/* OSC 1.0 address patterns: ? * [a-z] [!a-z] {one,two}. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Matches one part of an address, between slashes, against a name of at most 63 bytes. It never
 * backtracks: the work is at most the product of the two lengths. An unclosed bracket matches
 * nothing. */
bool pattern_match(const char *pattern, const char *name);

bool pattern_has_wildcards(const char *pattern);
