/* A head's impulse responses, from a SOFA file. It never changes once read. */
#pragma once

#include "base/error.h"
#include "model/vec.h"

#define DEFAULT_HRTF "/usr/share/libmysofa/default.sofa"

enum { EARS = 2 }; /* left, then right */

typedef struct {
    Vec direction;           /* unit length, for a head that faces +y */
    const float *taps[EARS]; /* Hrtf.length of them */
    double delay[EARS];      /* seconds before the taps */
} Hrir;

typedef struct {
    double rate;
    int length;
    int count;
    Hrir *responses; /* of a set with several distances, the furthest */
    double longest_delay;
    struct MYSOFA_HRTF *sofa;
} Hrtf;

/* `file` may be NULL for DEFAULT_HRTF. NULL on failure. */
Hrtf *hrtf_read(const char *file, Error *error);
void hrtf_free(Hrtf *hrtf);

/* The index of the response that was measured closest to a unit direction. */
int hrtf_nearest(const Hrtf *hrtf, Vec direction);
