/* Vector code for a file that is compiled twice: as usual, and for AVX-512 (cmake/Kernels.cmake).
 *
 * A VECTORISED function has one vector type for all its levels, and compilers write poor code for
 * a type that is wider than the registers. So a file that holds just one WIDENED function gets a
 * second build, in which a Vector has twice the floats. */
#pragma once

#include "base/vectorise.h"

#ifdef WFS_WIDE
enum { WIDTH = LANES };
#else
enum { WIDTH = OCTET };
#endif
enum { PARTS = LANES / WIDTH }; /* vectors in LANES floats */

typedef float Vector __attribute__((vector_size(4 * WIDTH), aligned(4), may_alias));

INLINE Vector vector_load(const float *from)
{
    return *(const Vector *)from;
}

INLINE void vector_store(float *to, Vector value)
{
    *(Vector *)to = value;
}

/* Begins `void name parameters`. The arguments are the parameters' names. */
#if defined(WFS_WIDE)
#define WIDENED(name, parameters, arguments)                                                       \
    void name##_wide parameters;                                                                   \
    void name##_wide parameters
#elif defined(WFS_HAS_WIDE) && !defined(__clang__)
#define WIDENED(name, parameters, arguments)                                                       \
    void name##_wide parameters;                                                                   \
    VECTORISED static void name##_narrow parameters;                                               \
    void name parameters                                                                           \
    {                                                                                              \
        (__builtin_cpu_supports("x86-64-v4") ? name##_wide : name##_narrow) arguments;             \
    }                                                                                              \
    VECTORISED static void name##_narrow parameters
#else
#define WIDENED(name, parameters, arguments) VECTORISED void name parameters
#endif
