/* What Ambisonics needs to know of a ring, sphere or dome, whatever the source. */
#pragma once

#include "drive/bessel.h"
#include "drive/drive.h"

struct HoaTables {
    BesselRoots roots;
    int order;     /* the highest that the array carries */
    double modes;  /* how many independent waves those orders make on it */
    double lowest; /* the sine of its lowest loudspeaker's elevation; -1 on a whole sphere */
    /* In each octave, how many independent waves the seats around the reference can tell apart. It
     * is 1 in the bass, and at most the number of loudspeakers. */
    double resolved[BANDS];
    float *share; /* of the whole circle or sphere, for which each lane stands */
    /* On a sphere or dome: gains that make no pressure at the reference, and a particle velocity
     * there as of a unit wave from +x, +y and +z. */
    float *dipoles[3];
};

/* The array suits the method. NULL without memory. Not real-time. */
HoaTables *hoa_tables_new(const Array *array);
void hoa_tables_free(HoaTables *tables);
