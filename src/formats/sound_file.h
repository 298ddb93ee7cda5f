/* Reads a sound file of any format, as interleaved floats. */
#pragma once

#include "base/error.h"

#include <sndfile.h>
#include <stdint.h>

typedef struct SoundFile SoundFile;

/* Equal for two openings of one file, unless it has been changed in between. */
typedef struct {
    uint64_t device, inode, bytes, changed_ns;
} SoundFileId;

/* Refuses a pipe or device, which could block for ever. NULL on failure. */
SoundFile *sound_file_open(const char *path, SF_INFO *info, Error *error);
void sound_file_close(SoundFile *file);

/* Returns how many frames it read: fewer at the end, or after an error. */
size_t sound_file_read(SoundFile *file, float *samples, size_t frames);
bool sound_file_seek(SoundFile *file, uint64_t frame);

SoundFileId sound_file_id(const SoundFile *file);

/* Whether the header promises more samples than the file holds. */
bool sound_file_is_cut(const SoundFile *file);

/* Whether the file goes on after the samples that can be read. */
bool sound_file_has_surplus(const SoundFile *file);

/* Fills `map`, which has room for every channel, with the SF_CHANNEL_MAP_ value of each. False if
 * neither the file nor its format says what the channels are. */
bool sound_file_channel_map(const SoundFile *file, int *map);
