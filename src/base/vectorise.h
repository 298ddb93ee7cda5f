/* Portable vector code. It belongs to no layer, and knows none. */
#pragma once

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* Compiles a function once for each x86 level; the loader picks. Sanitizers start too late for
 * that choice, and older compilers cannot make it. */
#if !defined(__x86_64__) || defined(__clang__) || __GNUC__ < 12 || defined(WFS_SANITIZED)
#define VECTORISED
#elif defined(WFS_WITHOUT_AVX512)
#define VECTORISED __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#endif

/* For the helpers of a VECTORISED function, which must be compiled as part of it. */
#define INLINE static inline __attribute__((always_inline))

/* Before a loop whose rounds do not touch each other's memory. Unlike `omp simd`, it leaves the
 * compiler to find sums and minima, for which it writes better code. */
#ifdef __clang__
#define INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define INDEPENDENT _Pragma("GCC ivdep")
#endif

enum { LANES = 16 };

/* Eight floats at any address: the widest vector for which compilers write good code everywhere. */
enum { OCTET = 8 };
typedef float Octet __attribute__((vector_size(4 * OCTET), aligned(4), may_alias));

INLINE Octet octet_load(const float *from)
{
    return *(const Octet *)from;
}

INLINE void octet_store(float *to, Octet value)
{
    *(Octet *)to = value;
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

/* For a count that is a multiple of LANES. Told so, the compiler leaves out the scalar remainder.
 */
INLINE int whole_lanes(int count)
{
    return count & ~(LANES - 1);
}

INLINE void lanes_copy(float *to, const float *from)
{
    octet_store(to, octet_load(from));
    octet_store(to + OCTET, octet_load(from + OCTET));
}

INLINE float lanes_sum(const float *values)
{
    float quarter[4];
#pragma omp simd
    for (int i = 0; i < 4; i++) {
        quarter[i] = (values[i] + values[i + 8]) + (values[i + 4] + values[i + 12]);
    }
    return (quarter[0] + quarter[2]) + (quarter[1] + quarter[3]);
}

/* The greatest magnitude in a multiple of LANES samples; NaN if there is one. Magnitudes order as
 * their bits do, and integers can be compared in any order. */
INLINE float lanes_peak(const float *signal, int frames)
{
    typedef int32_t __attribute__((may_alias)) Bits;
    union {
        int32_t bits;
        float value;
    } peak = {0};
    int32_t most = 0;
    for (int n = 0; n < whole_lanes(frames); n++) {
        const int32_t bits = ((const Bits *)signal)[n] & INT32_MAX;
        most = bits > most ? bits : most;
    }
    peak.bits = most;
    return peak.value;
}

/* Asks the processor for memory that will be wanted soon. Between two periods a thread sleeps and
 * its caches go cold, and a miss that is waited for costs as much as a hundred operations. */
INLINE void prefetch(const void *memory, size_t bytes)
{
#pragma GCC unroll 8
    for (size_t i = 0; i < bytes; i += 64) {
        __builtin_prefetch((const char *)memory + i, 0, 2);
    }
}

/* Zeroed and aligned to a cache line; release it with free(). NULL without memory. */
static inline void *lanes_alloc(size_t count, size_t size)
{
    const size_t bytes = (count * size / 64 + 1) * 64;
    void *memory = aligned_alloc(64, bytes);
    return memory ? memset(memory, 0, bytes) : NULL;
}
