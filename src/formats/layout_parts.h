/* The parts of the layout reader. */
#pragma once

#include "formats/json.h"
#include "model/layout.h"

/* Wide enough that layout_prepare() gets to see, and name, a hall measured in millimetres. */
#define MAX_LAYOUT_COORDINATE 1e6

/* The loudspeakers that one entry of "speakers" or "subwoofers" places. */
typedef struct {
    enum { SHAPE_GRID, SHAPE_ARC } kind; /* a line is a grid of one row, a point of one column */
    int count;
    int columns;
    Vec start;      /* a grid's first loudspeaker, or an arc's centre */
    Vec across, up; /* grid: from its first column to its last, and its first row to its last */
    double radius, from, step; /* arc: the first azimuth, and degrees to the next */
} Shape;

bool shape_read(JsonNode entry, Shape *shape);
/* Sets the position, and the facing where the shape has one. */
void shape_place(const Shape *shape, int index, Vec reference, Speaker *speaker);

/* Adds an array to the layout, with all of its entry in "arrays" but its loudspeakers. */
bool layout_read_array(JsonNode entry, Layout *layout);
bool layout_read_audience(JsonNode node, Audience *audience);

/* The FIR files read so far, so that each is loaded once. Starts zeroed but for `layout`. */
typedef struct {
    Layout *layout;
    struct FirFile *files;
} FirCache;

/* The object's "fir" has one channel or `count`, unless its "fir_channel" picks one. The filters
 * are layout->firs[*first] onwards. Returns their number, or 0 on failure. */
int fir_read(FirCache *cache, JsonNode object, int count, int *first);
void fir_cache_clear(FirCache *cache);

/* By EqType, and then NULL. */
extern const char *const eq_type_names[];

/* An entry's gain, delay, polarity and EQ. */
bool calibration_read(JsonNode entry, Speaker *speaker);

/* "speaker_model", "speaker_width", "edge_cancel", "spatial_filter" and "hoa_below_hz". Once the
 * layout is prepared, the check refuses those that its shape does not suit. */
bool radiation_read(JsonNode top, Layout *layout);
bool radiation_check(JsonNode top, const Layout *layout);
