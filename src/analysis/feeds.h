/* What the engine sends to each loudspeaker when one standing source plays an impulse. */
#pragma once

#include "engine/filters.h"
#include "model/layout.h"
#include "model/scene.h"

enum { FEED_RATE = 48000 }; /* of the plots */

typedef struct {
    const Speaker *speaker; /* an array loudspeaker or a subwoofer of the layout */
    int index;              /* in layout->speakers; the subwoofers follow on */
    double start;           /* seconds from the impulse to taps[0], less the engine's latency */
    float *taps;
    size_t length;
} Feed;

typedef struct {
    const Layout *layout;
    double rate;
    int latency;         /* of the engine, in frames */
    int subwoofer_delay; /* as in EngineInfo */
    Feed *feeds;         /* only those that are not silent */
    int count;
    size_t longest;
} Feeds;

/* The layout is prepared and outlives the result. NULL on failure, or if all is silent. */
Feeds *feeds_measure(const Layout *layout, const Acoustics *acoustics, const Source *source,
                     double rate, Error *error);

/* One of several sources that play the impulse together, each at its own `gain`. */
typedef struct {
    Source source;
    double gain;
    const Filters *filters; /* or NULL */
} FeedSource;

/* As feeds_measure(), for `count` of those. */
Feeds *feeds_measure_mix(const Layout *layout, const Acoustics *acoustics,
                         const FeedSource *sources, int count, double rate, Error *error);

void feeds_free(Feeds *feeds);
