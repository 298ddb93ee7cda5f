/* The sound that a source is meant to make. */
#pragma once

#include "model/layout.h"
#include "model/scene.h"

typedef struct {
    const Layout *layout;
    Acoustics acoustics;
    Source source;
} Ideal;

/* The pressure at `seat`. The distance law sets it at the reference; from there a point source
 * falls as 1/r, or 1/sqrt(r) from columns, and a plane wave not at all. */
double ideal_level(const Ideal *ideal, Vec seat);

/* The factor by which the source's directivity changes that. */
double ideal_pattern(const Ideal *ideal, Vec seat);

/* The unit vector along which the sound should pass `seat`. */
Vec ideal_travel(const Ideal *ideal, Vec seat);

/* Degrees between that and `flow`; in plan, unless the loudspeakers form a surface. */
double ideal_direction_error(const Ideal *ideal, Vec seat, Vec flow);
