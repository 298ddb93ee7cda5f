/* How each loudspeaker's direct sound differs in level from that of a typical one. */
#pragma once

#include "analysis/measure/direct_sound.h"

/* One loudspeaker at one microphone. */
typedef struct {
    double level_db[THIRDS]; /* as at one metre; NaN where it is not known */
    double degrees;          /* off the loudspeaker's axis */
} Hearing;

typedef struct {
    double db[THIRDS]; /* NaN where it is not known */
} Deviation;

/* `hearings` go by loudspeaker and then microphone, and are overwritten. What all loudspeakers
 * share is no deviation: their response, their directivity, and each microphone's gain.
 * `doubt_db` gets how far off a deviation typically is, as far as the microphones can tell.
 * False without memory. */
bool deviations_find(Hearing *hearings, int speakers, int microphones, Deviation *deviations,
                     double doubt_db[THIRDS]);
