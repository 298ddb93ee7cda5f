/* A leaky bucket. It starts zeroed. */
#pragma once

#include "base/clock.h"

#include <math.h>
#include <stdbool.h>

typedef struct {
    double used, when;
} RateLimit;

/* How much is used, after draining for the time since the last call. */
static inline double rate_limit_used(RateLimit *limit, double per_second)
{
    const double now = clock_steady();
    limit->used = fmax(limit->used - (now - limit->when) * per_second, 0);
    limit->when = now;
    return limit->used;
}

static inline bool rate_limit_take(RateLimit *limit, double burst, double per_second)
{
    if (rate_limit_used(limit, per_second) + 1 > burst) {
        return false;
    }
    limit->used++;
    return true;
}
