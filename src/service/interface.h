/* The playback side of an audio interface, through ALSA. */
#pragma once

#include "base/error.h"

typedef enum {
    INTERFACE_FREE,
    INTERFACE_TAKEN, /* it is there, but cannot be opened */
    INTERFACE_ABSENT,
} InterfaceState;

/* Unless it is free, `error` says what is wrong and what to do. */
InterfaceState interface_probe(const char *device, Error *error);

typedef struct {
    const char *device; /* ALSA's name for it */
    int rate;
    int period;   /* frames in each write */
    int periods;  /* how many of them are kept queued */
    int channels; /* any further channels of the interface are silent */
} InterfaceSettings;

typedef struct Interface Interface;

/* Changes `period` and `periods` to the nearest that the interface has. */
Interface *interface_open(InterfaceSettings *settings, Error *error);
void interface_close(Interface *interface);

typedef enum {
    INTERFACE_READY,
    INTERFACE_RESTARTED, /* ready too, but it had stopped, so its count of frames is broken */
    INTERFACE_FAILED,
} InterfaceWait;

/* Real-time. Starts the interface if need be, and waits until it has room for a period. Sets
 * `queued` to the frames that will play before that period. */
InterfaceWait interface_wait(Interface *interface, long *queued, Error *error);

/* Real-time. Queues a period of each channel. A failure shows in the next wait. */
void interface_write(Interface *interface, float *const *channels);
