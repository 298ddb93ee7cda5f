/* Memory with several owners, which is freed when the last of them drops it. What is shared is not
 * changed any more, so any thread may read it. The audio thread neither holds nor drops. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Zeroed, with one owner. `release` may be NULL; it frees what the memory points to. NULL without
 * memory. */
void *shared_new(size_t size, void (*release)(void *memory));

/* The same with a copy of plain bytes. */
void *shared_copy(const void *bytes, size_t size);

/* Adds an owner, and returns `memory`. Both take NULL. */
void *shared_hold(const void *memory);
void shared_drop(const void *memory);

/* Whether the caller, who holds it, is the last to. */
bool shared_has_one_owner(const void *memory);
