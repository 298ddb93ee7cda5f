/* The headphone preview: loudspeaker feeds in, what someone in a seat would hear out. */
#pragma once

#include "binaural/hrtf.h"
#include "model/layout.h"

typedef struct Binaural Binaural;

typedef struct {
    double rate;
    int first_channel, channels; /* feed i is channel first_channel + i */
    Vec seat;                    /* the middle of the head */
    double azimuth;              /* where it faces */
    double ceiling_db;
} BinauralOptions;

/* Refuses a seat that is not in or near the venue. */
bool binaural_check_seat(const Layout *layout, Vec seat, Error *error);

/* It keeps neither the layout nor the HRTF. NULL on failure. */
Binaural *binaural_new(const Layout *layout, const Hrtf *hrtf, const BinauralOptions *options,
                       Error *error);
void binaural_free(Binaural *binaural);

/* Frames by which it lags, besides the travel of sound and the HRTF's own delay. */
int binaural_latency(void);

/* The most frames by which it prolongs a sound. */
size_t binaural_tail(const Binaural *binaural);

/* Frames in which an ear was limited, summed over both. For the thread that runs it. */
unsigned long long binaural_limited(const Binaural *binaural);

/* Real-time safe. Any number of frames, with the same result however they are split. The feeds
 * are finite. */
void binaural_run(Binaural *binaural, const float *const *feeds, float *const ears[EARS],
                  size_t frames);
