/* A mono stream at a wanted rate, from a sound file or a built-in signal such as "builtin:pink".
 * Not real-time: any call may wait for the disk. One thread at a time uses each stream. */
#pragma once

#include "base/error.h"

#include <stdint.h>

typedef struct SoundInput SoundInput;

/* The length of a built-in signal, which never ends. */
#define SOUND_ENDLESS UINT64_MAX

/* `channel` counts from 1; 0 takes the mean of all. Resampling adds no delay: second t of the file
 * is second t of the stream. NULL on failure. */
SoundInput *sound_input_open(const char *name, int channel, double rate, Error *error);
void sound_input_close(SoundInput *input);

/* Fills all of `samples`, with silence after the end. Returns how many came before the end. */
size_t sound_input_read(SoundInput *input, float *samples, size_t frames);

/* A looping stream starts again with no gap. Off at first. Turning it on after the end starts the
 * file again. */
void sound_input_set_loop(SoundInput *input, bool loop);

/* Frames count at the stream's rate. Past the end, a looping stream wraps and another is silent. */
void sound_input_seek(SoundInput *input, uint64_t frame);
uint64_t sound_input_length(const SoundInput *input);

/* The rate of the file; 0 for a built-in signal. */
double sound_input_file_rate(const SoundInput *input);

/* NULL, or a line for the log if the file has proved truncated or unreadable, and so plays only as
 * far as it goes, or if more than two channels are averaged. The text lasts as long as the stream.
 */
const char *sound_input_problem(const SoundInput *input);
