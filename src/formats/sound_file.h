/* Opens sound files for the readers in this folder. */
#pragma once

#include "base/error.h"

#include <sndfile.h>

/* For sf_close(). Refuses a pipe or device, which could block for ever. NULL on failure. */
SNDFILE *sound_file_open(const char *path, SF_INFO *info, Error *error);

/* Whether the header promises more samples than the file holds. */
bool sound_file_is_cut(SNDFILE *file);
