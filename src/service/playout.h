/* The buffer between a follower's JACK cycles, which the network paces, and its interface.
 *
 * A word clock gives both the same rate, so nothing is resampled. Each frame is played a fixed time
 * after the start of its cycle: the interface's queue, plus two of JACK's periods. That time is
 * measured from the earliest cycles, because the network and the scheduler only ever add delay.
 * When frames are missing, the sound fades out within one period of the interface.
 *
 * One thread writes and another reads. Both calls are real-time safe, and times are in seconds on
 * one clock. */
#pragma once

#include <stddef.h>

/* The most frames in a JACK period, and in the interface's queue. */
enum { PLAYOUT_MAX_FRAMES = 8192 };

typedef struct Playout Playout;

/* NULL without memory. */
Playout *playout_new(int channels, double rate, size_t queue_frames);
void playout_free(Playout *playout);

/* One JACK cycle, which began at `time`. */
void playout_write(Playout *playout, const float *const *channels, size_t frames, double time);

/* One period of the interface, which will begin to play at `time`. */
void playout_read(Playout *playout, float *const *channels, size_t frames, double time);

/* For the reader, when the interface has stopped and started again. */
void playout_restart(Playout *playout);

/* For any thread: how often the delay had wandered, and was put right. It does not grow while the
 * two sides share a word clock. */
unsigned playout_corrections(const Playout *playout);
