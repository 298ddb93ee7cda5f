/* `wfs plot --bed`: a plane wave that is mixed for a bed, and then played by it. */
#pragma once

#include "analysis/feeds.h"

typedef struct {
    char keys[200]; /* as they were given, for the plot's heading */
    int count;
    FeedSource sources[MAX_SOURCES];
} PlotBed;

/* `words` are the bed's keys, each as KEY=VALUE. The wave travels along `travel` in the venue. */
bool plot_bed_read(PlotBed *bed, char *const *words, int count, Vec travel, Error *error);
