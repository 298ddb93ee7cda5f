/* One source's signal, on the audio thread: its JACK input or its stream. Every start, stop, jump
 * and switch is a short fade. Nothing here allocates, locks or waits. */
#pragma once

#include "daemon/deck.h"
#include "daemon/stream.h"

enum { FEED_FADE_FRAMES = 512 };

/* Starts zeroed, and then fades its JACK input in. */
typedef struct {
    Stream *stream;  /* NULL takes the JACK input */
    int live_fade;   /* how far each is faded in, */
    int stream_fade; /* from 0 to FEED_FADE_FRAMES */
    /* What a stream would have played next when it was interrupted, faded out. */
    float tail[FEED_FADE_FRAMES];
    size_t tail_frames;
    float mix[CHUNK_FRAMES];
} Feed;

/* After this the previous stream is not touched again. */
void feed_switch(Feed *feed, Stream *stream);

/* Moves the stream, if there is one. True once it can play from there. */
bool feed_locate(Feed *feed, uint64_t position);

/* The next `frames`, at most CHUNK_FRAMES: either `live` itself, or memory of the feed. A stream
 * stands still unless it is `rolling`. */
const float *feed_read(Feed *feed, const float *live, size_t frames, bool rolling);
