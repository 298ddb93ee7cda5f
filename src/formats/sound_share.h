/* Lets the readers of one file's channels share the work of decoding it. Without this, a bed of n
 * channels would be decoded n times over. Readers may be on any threads, and at any positions. */
#pragma once

#include "formats/sound_file.h"

typedef struct SoundShare SoundShare;

/* Takes over `file`, even when it returns NULL for lack of memory. */
SoundShare *sound_share_join(SoundFile *file, const SF_INFO *info);

/* Takes NULL. */
void sound_share_leave(SoundShare *share);

/* Reads one channel, from 1, starting at `frame`. Returns how many frames it read: fewer at the
 * end, or after an error. It waits while another reader of this file is using the disk. */
size_t sound_share_read(SoundShare *share, int channel, uint64_t frame, float *samples,
                        size_t frames);
