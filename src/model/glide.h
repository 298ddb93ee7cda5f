/* A value on its way from one place to another. The show and the engine share this one kind, so
 * they agree on how far it has come. Real-time safe. */
#pragma once

#include "model/units.h"
#include "model/vec.h"

typedef enum { EASE_LINEAR, EASE_IN, EASE_OUT, EASE_IN_OUT } Easing;

/* As scenes and OSC write them. Ends with NULL. */
extern const char *const easing_names[];

typedef struct {
    Vec from, to;         /* a gain glides as a factor, in x */
    double start, length; /* in one unit of time: frames or seconds */
    Easing easing;
} Glide;

static inline Glide glide_still(Vec value)
{
    return (Glide){.from = value, .to = value};
}

/* How much of the way it has come, from 0 to 1. */
static inline double glide_share(const Glide *glide, double time)
{
    const double elapsed = time - glide->start;
    if (elapsed < 0 || elapsed >= glide->length) {
        return elapsed < 0 ? 0 : 1;
    }
    const double share = elapsed / glide->length;
    switch (glide->easing) {
    case EASE_IN:
        return share * share;
    case EASE_OUT:
        return share * (2 - share);
    case EASE_IN_OUT:
        return smoothstep(share, 0, 1);
    default:
        return share;
    }
}

/* Along a straight line. */
static inline Vec glide_value(const Glide *glide, double time)
{
    const double share = glide_share(glide, time);
    return share == 1 ? glide->to : vec_mix(glide->from, glide->to, share);
}

/* For unit vectors, which turn at an even rate. A half turn goes to the left. */
Vec glide_direction(const Glide *glide, double time);
