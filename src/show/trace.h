/* One source's recorded motion: positions at an even rate go in, and only the points that a spline
 * needs to pass within 5 mm of them all are kept. */
#pragma once

#include "model/path.h"

#include <stdint.h>

#define TRACE_SAMPLE_SECONDS 0.02

enum { TRACE_WINDOW = 256, TRACE_BLOCK_POINTS = 1023 };

/* Half the size of a PathPoint. */
typedef struct {
    uint32_t sample;
    float x, y, z;
} TracePoint;

/* Shared memory, which holds the block before it. Points are only ever added to it. */
typedef struct TraceBlock {
    const struct TraceBlock *earlier;
    TracePoint points[TRACE_BLOCK_POINTS];
} TraceBlock;

/* The points so far. A copy that holds `last` may be read on another thread. */
typedef struct {
    TraceBlock *last;
    size_t count;
} TracePoints;

/* Starts zeroed. */
typedef struct {
    TracePoints kept;
    Vec window[TRACE_WINDOW]; /* the samples that have not been fitted yet, after those kept last */
    int count;
    int overlap;    /* how many of those are kept points */
    uint32_t first; /* the number of the window's first sample */
    int shortened;  /* samples by which the next fit comes early */
} Trace;

void trace_release(Trace *trace);

/* Takes the next sample. Functions that return false have run out of memory. */
bool trace_add(Trace *trace, Vec position, bool jump);

/* Fits what is in the window now. */
bool trace_flush(Trace *trace);

/* NULL without memory. */
Path *trace_path(const TracePoints *points);
