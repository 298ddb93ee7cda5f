#include "base/shared.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    atomic_int owners;
    void (*release)(void *memory);
    max_align_t memory[];
} SharedBlock;

static SharedBlock *block_of(const void *memory)
{
    return (SharedBlock *)((const char *)memory - offsetof(SharedBlock, memory));
}

/* The analyser loses sight of a block once only its memory is pointed to. */
// NOLINTBEGIN(clang-analyzer-unix.Malloc)
void *shared_new(size_t size, void (*release)(void *memory))
{
    SharedBlock *block = calloc(1, sizeof *block + size);
    if (!block) {
        return NULL;
    }
    block->owners = 1;
    block->release = release;
    return block->memory;
}

void *shared_copy(const void *bytes, size_t size)
{
    void *copy = shared_new(size, NULL);
    return copy ? memcpy(copy, bytes, size) : NULL;
}

// NOLINTEND(clang-analyzer-unix.Malloc)

void *shared_hold(const void *memory)
{
    if (memory) {
        block_of(memory)->owners++;
    }
    return (void *)memory;
}

void shared_drop(const void *memory)
{
    SharedBlock *block = memory ? block_of(memory) : NULL;
    if (block && --block->owners == 0) {
        if (block->release) {
            block->release(block->memory);
        }
        free(block);
    }
}

bool shared_has_one_owner(const void *memory)
{
    return block_of(memory)->owners == 1;
}
