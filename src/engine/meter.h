/* A falling peak, written by one thread and read by any. */
#pragma once

#include "base/vectorise.h"

#include <stdatomic.h>

static inline float meter_read(const _Atomic float *meter)
{
    return atomic_load_explicit(meter, memory_order_relaxed);
}

static inline void meter_update(_Atomic float *meter, float peak, float fall)
{
    atomic_store_explicit(meter, greater(peak, meter_read(meter) * fall), memory_order_relaxed);
}
