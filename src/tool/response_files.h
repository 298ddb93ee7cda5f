/* The measured responses that a command is given, each as X,Y,Z=FILE. */
#pragma once

#include "formats/command_line.h"
#include "model/fir_set.h"
#include "model/layout.h"

typedef struct {
    int count;
    const char *paths[MAX_MICROPHONES];
    Vec microphones[MAX_MICROPHONES];
    int rate; /* of the first file that was read, which the others must share; 0 before that */
} ResponseFiles;

/* Refuses a layout with more channels than a sound file holds. */
bool response_files_suit(const Layout *layout, Error *error);

/* Refuses a place that is given twice, or is not in the venue. `option` is for messages. */
bool response_files_parse(ResponseFiles *files, const char *option, const OptionValues *values,
                          const Layout *layout, Error *error);

/* Refuses a file that is silent, or whose channels or rate do not match. Without a layout, it may
 * have any channels. NULL on failure. */
FirSet *response_files_read(ResponseFiles *files, int index, const Layout *layout, Error *error);

/* Refuses `out` if it is one of the files. */
bool response_files_spared(const ResponseFiles *files, const char *out, Error *error);
