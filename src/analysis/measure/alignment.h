/* Times direct sounds finely, and finds their polarity, by matching each to the shape that they
 * have in common. */
#pragma once

#include "analysis/measure/direct_sound.h"

typedef struct {
    double time;  /* seconds; NaN if the sound was not found */
    double match; /* up to 1; negative if it is upside down */
} Alignment;

/* The common shape is taken the way up in which its highest peak is positive. */
void align_direct_sounds(const DirectSound *sounds, int count, double rate, Alignment *alignments);
