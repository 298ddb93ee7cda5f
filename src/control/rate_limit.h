/* A token bucket. It starts zeroed, which is full. */
#pragma once

#include "control/clock.h"

#include <math.h>
#include <stdbool.h>

typedef struct {
    double used, when;
} RateLimit;

static inline bool rate_limit_take(RateLimit *limit, double burst, double per_second)
{
    const double now = clock_steady();
    limit->used = fmax(limit->used - (now - limit->when) * per_second, 0);
    limit->when = now;
    if (limit->used + 1 > burst) {
        return false;
    }
    limit->used++;
    return true;
}
