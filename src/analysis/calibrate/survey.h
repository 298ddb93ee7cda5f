/* Finds what is wrong with a venue's loudspeakers from their measured responses, and the settings
 * that make them alike. Only the direct sound counts, so the room is not corrected. */
#pragma once

#include "analysis/calibrate/deviation.h"
#include "analysis/calibrate/eq_fit.h"
#include "model/fir_set.h"

/* About one place in the layout. */
typedef struct {
    Speaker corrected;
    bool dead;
    bool reversed; /* against most others, without the layout's `invert` */
    bool moved;    /* to `found_at` */
    bool unsure;   /* its arrival times fit no place */
    Vec found_at;
    double late_ms;      /* than a typical loudspeaker */
    Deviation deviation; /* from a typical loudspeaker */
    EqFit fit;
} Finding;

typedef struct Survey {
    const Layout *layout;
    int microphones;
    double rate;
    Finding *findings; /* as layout_output() */
    const Vec *given_places;
    Vec microphone_places[MAX_MICROPHONES]; /* as found */
    double latency_ms;       /* by which all responses are later than the distances say */
    double delay_scatter_ms; /* of the typical loudspeaker */
    bool all_reversed;       /* most loudspeakers, or else the microphone */

    /* For the caller to set, by loudspeaker: it is corrected for the place that the layout gives.
     */
    bool stays[MAX_FILE_CHANNELS];

    /* Private. */
    const char *const *names;
    int plays_at[MAX_FILE_CHANNELS]; /* by loudspeaker: at whose place its channel plays */
    DirectSound *sounds;             /* by loudspeaker, then microphone */
    BassSound *basses;               /* by subwoofer, then microphone */
} Survey;

/* The layout has at most MAX_FILE_CHANNELS channels. It, the microphones' places and their names
 * for messages outlive the survey. NULL without memory. */
Survey *survey_new(const Layout *layout, const Vec *places, const char *const *names, int count);
void survey_free(Survey *survey);

/* Once for each microphone, all at one rate. Overwrites the responses. */
bool survey_add(Survey *survey, int microphone, FirSet *responses, Error *error);

/* Fills in the findings; fails if the responses do not fit the layout. */
bool survey_conclude(Survey *survey, Error *error);

/* A swapped channel gets the filters of the place at which it plays. If that changes any, add the
 * responses and conclude once more. */
bool survey_needs_second_pass(const Survey *survey);
