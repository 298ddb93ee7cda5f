/* The channels of each kind of bed, and the virtual loudspeakers that play them. */
#pragma once

#include "formats/json.h"
#include "model/bounds.h"
#include "model/source.h"

typedef struct {
    char name[LABEL_BYTES];
    SourceType type;
    Vec from;         /* the unit vector towards its virtual loudspeaker */
    double trim_db;   /* added to the bed's gain */
    double delay_ms;  /* added to the bed's delay */
    int bed_channel;  /* of an Ambisonic bed, from 1; otherwise 0 */
    int file_channel; /* from 1; 0 takes the mean of all */
    int offset;       /* of its source from the bed's first */
} BedChannel;

typedef struct {
    const char *kind; /* a name for a bed that has none */
    Method method;
    int count;
    BedChannel channels[MAX_SOURCES];
} BedChannels;

/* Reads a bed's "format" or "layout", "channels", "order" and "center_db". `file` is its sound
 * file, or NULL. */
bool bed_channels_read(JsonNode bed, const char *file, BedChannels *channels);
