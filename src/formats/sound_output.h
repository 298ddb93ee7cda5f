/* Writes 32-bit float WAV, which becomes RF64 past 4 GiB. The same samples give the same bytes,
 * and nothing appears under the file's name until it is whole. */
#pragma once

#include "base/error.h"

typedef struct SoundOutput SoundOutput;

/* At most MAX_FILE_CHANNELS. NULL on failure. */
SoundOutput *sound_output_open(const char *path, int channels, int rate, Error *error);

/* One array of `frames` for each channel. */
bool sound_output_write(SoundOutput *output, const float *const *channels, size_t frames,
                        Error *error);

/* Each frees `output`. */
bool sound_output_finish(SoundOutput *output, Error *error);
void sound_output_discard(SoundOutput *output);
