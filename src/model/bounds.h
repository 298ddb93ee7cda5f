/* The limits of the product. Each is refused by name where it is passed. */
#pragma once

enum {
    MAX_SOURCES = 256,
    MAX_SPEAKERS = 4096,
    MAX_CHANNEL = 8192, /* the highest channel number, gaps and subwoofers included */
    MAX_SUBWOOFERS = 64,
    MAX_ARRAYS = 16,
    MAX_AUDIENCE_CORNERS = 64,
    MAX_FILE_CHANNELS = 1024,
    MAX_JSON_BYTES = 16 << 20,
    MAX_EQ_BANDS = 16,
    MAX_FIR_TAPS = 65536,
    MAX_FILTER_TAPS = 131072,      /* of a source's filters */
    MAX_RESPONSE_FRAMES = 1 << 20, /* of a measured impulse response */
    MAX_MICROPHONES = 256,         /* the places at which responses were measured */
    MAX_SPATIAL_TAPS = 15,
    MAX_THREADS = 64,
    MIN_RATE = 44100,
    MAX_RATE = 192000,
    MIN_PERIOD = 16,
    MAX_PERIOD = 8192,
    NAME_BYTES = 513, /* 128 characters of UTF-8 and the terminator */
    LABEL_BYTES = 65, /* the name of an array or a loudspeaker, and the terminator */
};

#define MAX_COORDINATE 10000.0  /* metres, for a source */
#define MAX_LAYOUT_SPAN 300.0   /* metres, between two loudspeakers */
#define MAX_TRIM_DELAY_MS 500.0 /* the `delay_ms` of a loudspeaker, array or source */
#define MIN_GAIN_DB (-120.0)    /* this and below is silence */
#define MAX_GAIN_DB 24.0
