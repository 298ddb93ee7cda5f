/* Reads MP3 with libmpg123. Unless a header counts the frames, libsndfile guesses the length from
 * the first one's bit rate, and stops there. */
#pragma once

#include <mpg123.h>
#include <sndfile.h>
#include <stdbool.h>

/* `info` has the rate and channels, and gets the true length. `cut` tells whether the file's header
 * promises more. NULL on failure; otherwise for mpg123_delete(), which leaves `descriptor` open. */
mpg123_handle *sound_mp3_open(int descriptor, SF_INFO *info, bool *cut);

/* Returns how many interleaved frames it read. */
size_t sound_mp3_read(mpg123_handle *decoder, int channels, float *samples, size_t frames);
