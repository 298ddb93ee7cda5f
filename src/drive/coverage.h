/* The directions from which a venue can play, as seen from its reference. Not real-time. */
#pragma once

#include "drive/venue.h"

/* Angles are in radians. */
typedef struct {
    double middle, half_width; /* in azimuth; half a turn if the venue surrounds the reference */
    double lowest, highest;    /* in elevation */
    int count;
    /* Of the loudspeakers that share sources, less those at faded ends. */
    Vec *directions;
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

/* Chooses the directions of at most `count` loudspeakers, evenly spread. Returns how many. */
int coverage_choose(const Coverage *coverage, int count, Vec *chosen);

/* Point `index` of `count` that lie evenly on the whole sphere. */
Vec coverage_spiral(int index, int count);
