/* One source's signal, on the audio thread: its JACK input or its stream. Every start, stop, jump
 * and switch is a short fade. It never allocates or locks, and waits only when told to. */
#pragma once

#include "show/stream.h"

enum { FEED_FRAMES = 1024, FEED_SWITCHES = 4 };

typedef struct {
    uint64_t frame;
    Stream *stream; /* may be NULL */
    bool live;      /* the JACK input is heard */
    /* Above 0, the stream before it plays on and fades out for this long. Meanwhile the source's
     * gain glides to `crossfade_gain` times what it was. */
    uint64_t crossfade_frames;
    float crossfade_gain;
} FeedSwitch;

/* The stream that a crossfade is leaving. */
typedef struct {
    Stream *stream; /* NULL while there is no crossfade */
    float weight;   /* that it had when the crossfade began */
    bool dry;       /* it fell behind, and has been faded out */
} Outgoing;

/* Starts zeroed, and is then silent. */
typedef struct {
    FeedSwitch now, next[FEED_SWITCHES];
    int next_count;
    uint64_t frame; /* the next to be read */
    Outgoing outgoing;
    int live_fade;   /* how far each is faded in, */
    int stream_fade; /* from 0 to SOUND_FADE_FRAMES */
    bool quick;      /* the stream is fading in from its beginning */
    /* What a stream would have played next when it was interrupted, faded out. */
    float tail[SOUND_FADE_FRAMES];
    size_t tail_frames;
    float mix[FEED_FRAMES];
} SourceFeed;

/* A stretch of time that all feeds are read for. */
typedef struct {
    uint64_t frame;
    size_t frames; /* at most FEED_FRAMES */
    uint64_t transport;
    bool rolling;
    bool patient; /* there is no deadline, so a stream is waited for */
} FeedSpan;

/* From its frame on, or from the end of its crossfade, the previous stream is not touched again.
 * Switches that were asked for a later frame are forgotten. */
void feed_switch(SourceFeed *feed, FeedSwitch next);

/* The stream that it has, or is about to get. */
Stream *feed_last_stream(const SourceFeed *feed);

/* Moves a stream that follows the transport. True once it can play from there. */
bool feed_locate(SourceFeed *feed, uint64_t transport);

/* Either `live` itself, which may be NULL for silence, or memory of the feed. */
const float *feed_read(SourceFeed *feed, const float *live, const FeedSpan *span);
