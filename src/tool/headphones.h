/* What `wfs render --binaural` puts between the feeds and the file. */
#pragma once

#include "binaural/binaural.h"
#include "engine/engine.h"

/* Starts zeroed. */
typedef struct {
    /* The command line's. */
    bool wanted;
    const char *hrtf_file;
    Vec seat;
    double azimuth;
    bool has_seat, has_azimuth;

    Binaural *binaural; /* NULL unless wanted */
    const float **silence;
    float ears[EARS][MAX_PERIOD];
    const float *outputs[EARS];
    size_t drained;
} Headphones;

/* Also refuses a seat or a head without `wanted`. */
bool headphones_start(Headphones *headphones, const Layout *layout, const EngineInfo *engine,
                      Error *error);
void headphones_end(Headphones *headphones);

/* Fills `outputs` from at most MAX_PERIOD frames of the feeds. */
void headphones_hear(Headphones *headphones, const float *const *feeds, size_t frames);

/* After the feeds have ended, fills `outputs` with what is still on its way to the ears. Returns
 * the frames; 0 at last. */
size_t headphones_drain(Headphones *headphones);
