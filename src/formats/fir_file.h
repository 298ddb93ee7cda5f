/* Sound files that hold impulse responses, one to a channel. */
#pragma once

#include "base/error.h"
#include "model/fir_set.h"

/* Refuses a file that is empty, cut short, longer than `longest` frames, or holds a sample that is
 * huge or no number. Messages start with the path. NULL on failure. */
FirSet *fir_file_read(const char *path, int longest, Error *error);

/* As 32-bit float WAV. An older file stays as it is on failure. */
bool fir_file_write(const char *path, const FirSet *set, Error *error);
