/* What a beam adds up to at the seats around a listener. */
#pragma once

#include "drive/drive.h"

/* Squared pressure, as a mean over the seats. */
typedef struct {
    float octaves[BANDS]; /* and over three tones in each octave */
    float without_phase;  /* if the loudspeakers added in power */
} Hearing;

/* `listener` is in the array's space. Only the lowest `bands` octaves are set. */
void seats_listen(const Array *array, Vec listener, const Drive *drive, int bands,
                  Hearing *hearing);
