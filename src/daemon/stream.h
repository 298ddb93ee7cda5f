/* A source's sound file, read ahead into a lock-free ring. Each stream has a reader thread of its
 * own, so a file on a slow disk holds up no other. Positions are frames since the file's start,
 * and keep growing when it loops. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct Stream Stream;

typedef struct {
    int id; /* the source, for messages */
    const char *file;
    int channel;
    bool loop;
    double rate;
    uint64_t position;
} StreamOptions;

/* Returns at once. The reader logs a file that cannot be opened, and keeps trying; until then the
 * stream is silent. NULL without memory or threads. */
Stream *stream_new(const StreamOptions *options);

/* Once the audio thread has let go: ends the reader and frees the stream. False while the reader
 * has not stopped yet, so call it again later. */
bool stream_free(Stream *stream);

/* Takes effect after what has been read ahead. */
void stream_set_loop(Stream *stream, bool loop);

/* Whether the reader has opened the file and filled the ring, or failed to open it. */
bool stream_started(const Stream *stream);

/* How often the reader has fallen behind. */
unsigned stream_underruns(const Stream *stream);

/* --- For the audio thread ------------------------------------------------------------------ */

uint64_t stream_position(const Stream *stream);

/* Frames in hand from the position on. */
size_t stream_available(const Stream *stream);

/* Copies frames that are in hand, without moving. */
void stream_peek(const Stream *stream, float *samples, size_t frames);

/* Moves on, even past what is in hand: a late file stays in time with the rest. */
void stream_advance(Stream *stream, size_t frames);

void stream_locate(Stream *stream, uint64_t position);
void stream_count_underrun(Stream *stream);
