#include "engine/arena.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

static const size_t LINE = 64;
static const size_t HUGE_PAGE = (size_t)2 << 20;

/* An odd number of lines, so that like pieces do not all fall into the same cache sets. */
size_t arena_room(size_t bytes)
{
    return ((bytes + LINE - 1) / LINE | 1) * LINE;
}

bool arena_init(Arena *arena, size_t size)
{
    size = (size / HUGE_PAGE + 1) * HUGE_PAGE;
    *arena = (Arena){.size = size + HUGE_PAGE};
    /* In a process that locks its memory, pages appear as soon as they are accessible. The advice
     * has to come before that. */
    char *memory = mmap(NULL, arena->size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) {
        return false;
    }
    arena->memory = memory;
    arena->used = -(size_t)memory % HUGE_PAGE;
    madvise(memory, arena->size, MADV_HUGEPAGE); /* only advice: ordinary pages work too */
    return mprotect(memory + arena->used, size, PROT_READ | PROT_WRITE) == 0;
}

void arena_release(Arena *arena)
{
    if (arena->memory) {
        munmap(arena->memory, arena->size);
    }
}

void *arena_take(Arena *arena, size_t bytes)
{
    if (arena->used + arena_room(bytes) > arena->size) {
        return NULL;
    }
    char *piece = arena->memory + arena->used;
    arena->used += arena_room(bytes);
    return memset(piece, 0, bytes); /* so that the audio thread takes no page fault */
}
