/* One block of memory, handed out in pieces and released as a whole.
 *
 * A period touches a little of every beam and every history. On ordinary pages most of those
 * touches would first miss the processor's table of addresses, so the block asks for huge ones. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    char *memory;
    size_t size, used;
} Arena;

/* What a piece of `bytes` takes up. */
size_t arena_room(size_t bytes);

/* False without memory. */
bool arena_init(Arena *arena, size_t size);
void arena_release(Arena *arena);

/* Zeroed, and aligned to a cache line. NULL if the arena is too small. */
void *arena_take(Arena *arena, size_t bytes);
