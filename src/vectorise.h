/* Portable vector code. It belongs to no layer, and knows none. */
#pragma once

#include <stdlib.h>
#include <string.h>

/* Compiles a function once for each x86 level; the loader picks. Sanitizers start too late for
 * that choice, and older compilers cannot make it. */
#if defined(__x86_64__) && !defined(__clang__) && __GNUC__ >= 12 && !defined(WFS_SANITIZED)
#define VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define VECTORISED
#endif

/* For the helpers of a VECTORISED function, which must be compiled as part of it. */
#define INLINE static inline __attribute__((always_inline))

enum { LANES = 16 };

/* Sixteen floats at any address. */
typedef float Lanes __attribute__((vector_size(4 * LANES), aligned(4), may_alias));

INLINE Lanes lanes_load(const float *from)
{
    return *(const Lanes *)from;
}

INLINE void lanes_store(float *to, Lanes value)
{
    *(Lanes *)to = value;
}

INLINE Lanes lanes_index(void)
{
    return (Lanes){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
}

/* Unlike fminf() and fmaxf(), these are one instruction. */
INLINE float lesser(float a, float b)
{
    return a < b ? a : b;
}

INLINE float greater(float a, float b)
{
    return a > b ? a : b;
}

static inline int whole_lanes(int count)
{
    return (count + LANES - 1) / LANES * LANES;
}

/* Zeroed and aligned to a cache line; release it with free(). NULL without memory. */
static inline void *lanes_alloc(size_t count, size_t size)
{
    const size_t bytes = (count * size / 64 + 1) * 64;
    void *memory = aligned_alloc(64, bytes);
    return memory ? memset(memory, 0, bytes) : NULL;
}
