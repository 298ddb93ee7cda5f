/* The elementary waves of Wave Field Synthesis, for an array at ear height.
 *
 * Gains are right in proportion only; `power` says how to scale them. Delays are such that the
 * wave reaches the reference at delay 0. Equations: Spors, Rabenstein and Ahrens 2008, sections 3
 * and 4; for the focus, Verheijen 1997, section 2.3. */
#pragma once

#include "drive/drive.h"

/* Where the level is set: the reference, or a spot in the beam of an aimed focus. */
typedef struct {
    Vec at;
    const float *reach; /* to each loudspeaker */
    const ReferenceCurve *curve;
} Listener;

typedef struct {
    float *gain, *delay;
    /* Of the pressure at the listener when the loudspeakers add with no regard to phase. */
    double power;
    /* Metres by which the best path through a loudspeaker is longer than the wave's own. Where it
     * is long, the array has no loudspeaker in the place that the wave needs. */
    double detour;
    /* Metres by which that makes it reach the listener late. A focus is early. */
    double late;
} Wave;

/* How far `point` is behind the array; negative inside. */
double wave_depth(const Array *array, Vec point);

/* How far along the line of a contour `point` is past a free end, or into a gap. It is less where
 * other loudspeakers are nearer than that end, as outside a corner. */
double wave_past_end(const Array *array, Vec point, double depth);

/* The outward normal of the array near `point`. */
Vec wave_outward(const Array *array, Vec point);

/* Moves the listener to `at`, with distances in `column`. */
void wave_move_listener(const Array *array, Listener *listener, Vec at, float *column);

void wave_point(const Array *array, const Listener *listener, Vec source, Wave *wave);
void wave_plane(const Array *array, const Listener *listener, Vec travel, Wave *wave);

/* A wave that converges on `focus` and goes on to the listener. */
void wave_focus(const Array *array, const Listener *listener, Vec focus, Wave *wave);

/* No true wavefront: the few loudspeakers nearest to the target. Their sound reaches the reference
 * as late as `wave->late` says. */
void wave_nearest(const Array *array, const Listener *listener, const Target *target, Wave *wave);
