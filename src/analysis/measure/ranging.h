/* Where loudspeakers and microphones are, from the times that sound takes between them. Times are
 * in metres of travel. A residual is a range less the distance that the places give. */
#pragma once

#include "base/error.h"
#include "model/bounds.h"
#include "model/vec.h"

typedef struct {
    int speakers, microphones;
    const Vec *places; /* of the loudspeakers, as the layout has them */
    Vec *microphone_places;
    double *ranges; /* by loudspeaker, then microphone; NaN where it was not heard */

    /* Set as the latencies are removed. */
    double latencies[MAX_MICROPHONES]; /* all that has been taken out */
    double precision;     /* how far a typical loudspeaker's residuals lie from their mean */
    double scatter;       /* the same, but no less than a stray reflection may cause */
    double delay_scatter; /* of that mean */
} Ranging;

enum { RANGING_LOCATES_FROM = 4 }; /* microphones */

/* Takes each microphone's own latency out of the ranges. */
void ranging_remove_latencies(Ranging *ranging);

/* The same, after moving each microphone to where most ranges clearly say that it was. */
void ranging_settle(Ranging *ranging);

/* The median of those latencies. */
double ranging_latency(const Ranging *ranging);

/* Once settled: refuses ranges that do not belong to the layout and the microphones' given places.
 * `names` are those of their files. */
bool ranging_check(const Ranging *ranging, const Vec *given, const char *const *names,
                   Error *error);

/* A loudspeaker's median residual; NaN if it was not heard. */
double ranging_delay(const Ranging *ranging, int speaker);

/* Sets `plays_at[i]` to the loudspeaker at whose place the ranges of loudspeaker i were made. The
 * result is a permutation. */
void ranging_find_swaps(const Ranging *ranging, int *plays_at);

typedef enum { RANGES_FIT, RANGES_MOVED, RANGES_DISAGREE } RangesVerdict;

/* Whether the ranges of `speaker` fit `*place`, allowing for a delay. If they clearly fit another,
 * that replaces it. */
RangesVerdict ranging_locate(const Ranging *ranging, int speaker, Vec *place);
