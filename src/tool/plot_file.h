/* Saves a picture. It is drawn in memory and saved whole, so a failure leaves the old file. */
#pragma once

#include "analysis/plot.h"

/* Sets the plot's format from the name's ending. `option` is for the message. */
bool plot_file_choose(Plot *plot, const char *option, const char *path, Error *error);

typedef struct {
    FILE *stream;
    char *bytes;
    size_t size;
} MemoryFile;

/* Returns its stream; NULL without memory. The struct must not move while it is open. */
FILE *memory_file_open(MemoryFile *file);

/* Closes it, and if `wanted` saves it. One that was never opened is ignored. Returns `wanted`,
 * unless saving fails. */
bool memory_file_close(MemoryFile *file, bool wanted, const char *path, Error *error);
