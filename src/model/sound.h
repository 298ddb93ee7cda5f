/* The file that a source plays. Where it is in that file is the `elapsed` of its CHANGE_SOUND. */
#pragma once

#include <stdbool.h>

/* Shared memory. */
typedef struct {
    int channel;    /* from 1; 0 takes the mean of the file's channels */
    bool paused;    /* silent, and its position stands still */
    bool transport; /* it follows JACK transport */
    bool soft;      /* even at its very beginning it starts with a short fade */
    char file[];    /* absolute, or "builtin:…" */
} Sound;

/* NULL without memory. */
Sound *sound_new(const char *file, int channel);
