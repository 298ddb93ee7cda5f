/* The directions from which a venue can play, as seen from its reference. Not real-time. */
#pragma once

#include "drive/venue.h"

/* Where a loudspeaker stands. */
typedef struct {
    Vec direction; /* a unit vector */
    /* Its neighbours are too far off to help it make a plane wave, as in most domes. */
    bool alone;
} Bearing;

/* Angles are in radians. */
typedef struct {
    double middle, half_width; /* in azimuth; half a turn if the venue surrounds the reference */
    double lowest, highest;    /* in elevation */
    int count;
    Bearing
        *bearings; /* of the loudspeakers that count: those that share sources, less faded ends */
} Coverage;

/* False without memory. */
bool coverage_init(Coverage *coverage, const Venue *venue);
void coverage_release(Coverage *coverage);

/* The share of the sphere's area between the lowest and highest elevation. */
double coverage_height(const Coverage *coverage);

/* Whether that is too little to tell heights apart. */
bool coverage_is_flat(const Coverage *coverage);

typedef struct {
    Vec direction;
    double beside, above; /* radians by which azimuth and elevation had to change */
} Covered;

/* The nearest that the venue comes to the unit vector `direction`. */
Covered coverage_clamp(const Coverage *coverage, Vec direction);

/* Chooses at most `count` loudspeakers, evenly spread, and returns how many. `count` is from 2 to
 * MAX_AMBISONIC_CHANNELS, unless the venue has no more. */
int coverage_choose(const Coverage *coverage, int count, Bearing *chosen);

/* Point `index` of `count` that lie evenly on the whole sphere. */
Vec coverage_spiral(int index, int count);
