/* Turns a controller's steps into smooth motion. Real-time safe. */
#pragma once

#include "base/vectorise.h"
#include "model/units.h"
#include "model/vec.h"

/* Four such poles take a controller's steps at 100 Hz down by 70 dB, and lag by 43 ms. */
enum { SMOOTHING_POLES = 4 };
#define SMOOTHING_POLE_SECONDS 0.012

/* Metres. See smoother_longest_step(). */
#define JUMP_METRES 1.0
#define LONGEST_STRIDE 4.0

typedef struct {
    Vec stages[SMOOTHING_POLES]; /* the last is the result */
    bool settled;                /* all stages are the same */
} Smoother;

static inline Smoother smoother_at(Vec value)
{
    return (Smoother){{value, value, value, value}, true};
}

/* For a smoother that is run once in so many seconds. */
static inline double smoother_pole(double seconds)
{
    return 1 / (SMOOTHING_POLE_SECONDS / seconds + 0.5);
}

/* A step longer than this is a jump, since a glide over it would be heard as a chirp. It is longer
 * for a controller whose `recent` steps have been long too. */
static inline double smoother_longest_step(double recent)
{
    return clamp(2 * recent, JUMP_METRES, LONGEST_STRIDE);
}

INLINE Vec smoother_run(Smoother *smoother, Vec aim, double pole)
{
    const double settled_square_metres = 1e-14;
    if (smoother->settled && vec_same(smoother->stages[0], aim)) {
        return aim;
    }
    smoother->settled = false;
    Vec value = aim;
    double unsettled = 0;
    for (int i = 0; i < SMOOTHING_POLES; i++) {
        value = smoother->stages[i] = vec_mix(smoother->stages[i], value, pole);
        const Vec left = vec_sub(aim, value);
        unsettled += vec_dot(left, left);
    }
    if (unsettled < settled_square_metres) {
        *smoother = smoother_at(aim);
        return aim;
    }
    return value;
}
