#include "dsp/kernel.h"

static bool always(void)
{
    return true;
}

#if defined(__x86_64__)
static bool has_avx2(void)
{
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}

static bool has_avx512(void)
{
#ifdef WFS_WITHOUT_AVX512
    return false;
#else
    return has_avx2() && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl");
#endif
}
#endif

const Kernel kernels[] = {
#if defined(__x86_64__)
    {"avx512", has_avx512, mix_avx512},
    {"avx2", has_avx2, mix_avx2},
#elif defined(__aarch64__)
    {"neon", always, mix_neon},
#endif
    {"scalar", always, mix_scalar},
};

const int kernel_count = sizeof kernels / sizeof *kernels;

const Kernel *kernel_find(const char *name)
{
    for (int i = 0; i < kernel_count; i++) {
        if ((!name || strcmp(name, kernels[i].name) == 0) && kernels[i].runs_here()) {
            return &kernels[i];
        }
    }
    return NULL;
}
