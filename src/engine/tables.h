/* What all beams of an engine share. It never changes while the engine runs. */
#pragma once

#include "base/realtime.h"
#include "drive/venue.h"
#include "dsp/convolver.h"
#include "dsp/farrow.h"
#include "dsp/shaper.h"

_Static_assert((int)TILE == (int)LANE_GROUP, "lanes are padded to whole tiles");

typedef struct {
    Venue *venue;
    double rate;
    double frames_per_metre;
    int tiles;
    const Kernel *kernel;
    Farrow farrow, coarse_farrow;
    ShaperBank bank;

    Response *prefilter; /* the layout's own, or NULL */
    int prefilter_delay; /* frames to its peak */
    float *fine_delay;   /* by lane: the part of a loudspeaker's delay that is less than a frame */
    uint32_t *rendered;  /* by tile: a bit for each lane in this engine's share of the channels */

    int ring;         /* frames in a beam's planes: the widest spread of its delays */
    int stride;       /* floats from one plane to the next */
    int history;      /* frames that an input keeps */
    int wave_history; /* the same for a plane wave that the engine feeds itself */
    int ring_out;     /* frames in which a beam's filter falls silent */
} EngineTables;

/* NULL without memory. */
EngineTables *tables_new(const Layout *layout, double rate, const Kernel *kernel, int first_channel,
                         int last_channel);
void tables_free(EngineTables *tables);

/* A loudspeaker's `delay_ms` in frames, and for a subwoofer the delay of the pre-filter file. */
double tables_speaker_delay(const EngineTables *tables, int lane);

/* The nearest number of whole ticks. */
REALTIME static inline int tables_ticks(const EngineTables *tables, double seconds)
{
    return (int)(seconds * tables->rate / TICK + 0.5);
}
