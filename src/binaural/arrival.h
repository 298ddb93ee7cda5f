/* How one loudspeaker's sound arrives at the ears of someone in a seat. Not real-time. */
#pragma once

#include "binaural/hrtf.h"
#include "model/layout.h"

/* Frames by which the taps lag, to make room for fractions of a frame on either side. */
enum { ARRIVAL_DELAY = 64 };

typedef struct {
    const Layout *layout;
    const Hrtf *hrtf;
    double rate;
    Vec seat;
    double azimuth;
    int length;        /* of the taps */
    float *taps[EARS]; /* of the last arrival */
    float **resampled; /* by response and ear, made when first needed */
} Listening;

/* Takes the first five members as given. False without memory; release it either way. */
bool listening_init(Listening *listening);
void listening_release(Listening *listening);

/* The whole frames that a loudspeaker's sound takes to the seat. */
int arrival_frames(const Listening *listening, const Speaker *speaker);

/* Fills listening->taps with the rest of the way. False without memory. */
bool arrival_taps(Listening *listening, const Speaker *speaker, SpeakerModel model);
