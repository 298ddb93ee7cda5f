/* Fills in control points from measured responses, which the layout's calibration comes before. */
#pragma once

#include "analysis/design/control_points.h"

typedef struct MeasuredPoints MeasuredPoints;

/* The microphones' places, and their names for messages, outlive it. NULL without memory. */
MeasuredPoints *measured_points_new(ControlPoints *points, const Vec *places,
                                    const char *const *names);
void measured_points_free(MeasuredPoints *measured);

/* Once for each microphone. Overwrites the responses. */
bool measured_points_add(MeasuredPoints *measured, int microphone, FirSet *responses, Error *error);

/* Fails if the responses do not fit the layout. Unless a noise is cancelled, the microphone's gain,
 * polarity and latency are taken out, and the wanted pressures are set. */
bool measured_points_finish(MeasuredPoints *measured, Error *error);
