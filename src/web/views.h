/* The show as the page reads it. The caller deletes each result; NULL means no memory. */
#pragma once

#include "drive/preview.h"
#include "osc/control.h"

/* Changes whenever the plan of this layout would. */
uint32_t view_layout_hash(const Layout *layout);

/* What seldom changes: the loudspeakers, and the table of source keys. */
cJSON *view_venue(const Layout *layout);

/* What commands change: every source's keys, the master and the loudspeakers' trims. */
cJSON *view_settings(const Show *show);

/* What changes by itself: positions, meters in whole dB, and the channels under test. */
cJSON *view_readings(const Show *show);

/* The cues in a folder, the deleted ones, and those on each side of `current`. It uses the disk. */
cJSON *view_cues(const char *folder, const char *current);

/* The path of each source that follows one, as points to join. */
cJSON *view_paths(const Show *show);

typedef struct {
    const Layout *layout;
    Acoustics acoustics;
    Source source; /* where it is now */
    int id;
    PreviewTrims trims;
} PreviewInput;

/* It does not hold the layout. */
PreviewInput view_preview_input(const Show *show, int id);

/* Each loudspeaker's gain and delay for the source. Slow, and for any thread. */
cJSON *view_preview(const PreviewInput *input);
