/* What is wrong at present. Each problem has an owner, which is any address that stands for it, and
 * lasts until that owner clears it. Any thread but the audio thread may use this. */
#pragma once

#include "base/error.h"

/* Takes the place of the owner's earlier problem. */
void problem_set(const void *owner, const char *text);

/* The same for a problem that explains others, and so comes before them. */
void problem_set_cause(const void *owner, const char *text);

/* Call it at the latest when the owner's memory is freed. */
void problem_clear(const void *owner);

/* The one to show: a cause, or else the latest. Empty if nothing is wrong. */
Error problem_foremost(void);
