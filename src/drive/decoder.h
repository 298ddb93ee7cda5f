/* How an Ambisonic bed plays in a venue: as a few plane waves, its virtual loudspeakers, each of
 * which is a mix of its channels (Verheijen 1997, section 1.7.3 and fig. 4.5). */
#pragma once

#include "drive/venue.h"
#include "model/harmonics.h"

typedef struct {
    int count;                              /* virtual loudspeakers; no more than the channels */
    Vec directions[MAX_AMBISONIC_CHANNELS]; /* towards them, as towards a real one */
    float gains[MAX_AMBISONIC_CHANNELS][MAX_AMBISONIC_CHANNELS]; /* of each AmbiX channel in each */
} Decoder;

/* Designs `decoders[n - 1]` for each order n up to `highest`. False without memory. Not real-time.
 */
bool decoders_design(const Venue *venue, int highest, Decoder *decoders);
