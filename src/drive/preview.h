/* What the loudspeakers do for one standing source, for people to look at. Not real-time. */
#pragma once

#include "model/layout.h"
#include "model/scene.h"

enum { PREVIEW_BANDS = 10 }; /* octaves from 31.25 Hz to 16 kHz */

typedef struct {
    int array;      /* the one that plays most of the source, and that the next three describe */
    double focus;   /* 0 behind the array, 1 inside it, between while crossing */
    double nearest; /* the share given to the nearest loudspeakers, 0 to 1 */
    double prefilter_db[PREVIEW_BANDS];
    double gain[MAX_SPEAKERS];  /* by index in layout->speakers; 0 where inactive */
    double delay[MAX_SPEAKERS]; /* seconds, with the pre-delay but not the filters' latency */
} Preview;

/* False if the prepared layout does not suit the method, which then plays as WFS. The message gives
 * the cause and the cure. */
bool preview_method_suits(const Layout *layout, Method method, Error *error);

/* What has been set live on each array, for one source. */
typedef struct {
    double gain_db[MAX_ARRAYS], delay_ms[MAX_ARRAYS];
} PreviewTrims;

/* The source's main beam on each array, before each loudspeaker's calibration. `trims` may be
 * NULL. False without memory. */
bool preview_source(const Layout *layout, const Acoustics *acoustics, const Source *source,
                    const PreviewTrims *trims, Preview *preview);
