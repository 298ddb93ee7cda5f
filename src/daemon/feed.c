#include "daemon/feed.h"

#include "model/units.h"

#include <string.h>

static float fade_gain(int fade)
{
    return (float)smoothstep(fade, 0, FEED_FADE_FRAMES);
}

/* A stream plays only while it has a fade's worth in hand, so that it can always end softly. */
static void interrupt(Feed *feed)
{
    if (feed->stream_fade == 0) {
        return;
    }
    float next[FEED_FADE_FRAMES];
    stream_peek(feed->stream, next, FEED_FADE_FRAMES);
    for (int i = 0; i < feed->stream_fade; i++) {
        feed->tail[i] += next[i] * fade_gain(feed->stream_fade - i);
    }
    feed->tail_frames = FEED_FADE_FRAMES;
    feed->stream_fade = 0;
}

void feed_switch(Feed *feed, Stream *stream)
{
    if (stream != feed->stream) {
        interrupt(feed);
        feed->stream = stream;
    }
}

bool feed_locate(Feed *feed, uint64_t position)
{
    if (!feed->stream) {
        return true;
    }
    if (stream_position(feed->stream) != position) {
        interrupt(feed);
        stream_locate(feed->stream, position);
    }
    return stream_available(feed->stream) >= MAX_PERIOD + FEED_FADE_FRAMES;
}

static void play_stream(Feed *feed, size_t frames)
{
    if (stream_position(feed->stream) == 0) {
        /* A file's own attack is meant to be heard. */
        feed->stream_fade = FEED_FADE_FRAMES;
    }
    stream_peek(feed->stream, feed->mix, frames);
    for (size_t i = 0; i < frames && feed->stream_fade < FEED_FADE_FRAMES; i++) {
        feed->mix[i] *= fade_gain(feed->stream_fade++);
    }
}

static void read_stream(Feed *feed, size_t frames, bool rolling)
{
    const bool wanted = feed->stream && rolling;
    if (wanted && stream_available(feed->stream) >= frames + FEED_FADE_FRAMES) {
        play_stream(feed, frames);
    } else {
        if (wanted && (feed->stream_fade > 0 || !stream_started(feed->stream))) {
            stream_count_underrun(feed->stream);
        }
        interrupt(feed);
        memset(feed->mix, 0, frames * sizeof *feed->mix);
    }
    if (wanted) {
        stream_advance(feed->stream, frames);
    }
}

static void add_tail(Feed *feed, size_t frames)
{
    const size_t count = frames < feed->tail_frames ? frames : feed->tail_frames;
    if (count == 0) {
        return;
    }
    for (size_t i = 0; i < count; i++) {
        feed->mix[i] += feed->tail[i];
    }
    feed->tail_frames -= count;
    memmove(feed->tail, feed->tail + count, feed->tail_frames * sizeof *feed->tail);
    memset(feed->tail + feed->tail_frames, 0, count * sizeof *feed->tail);
}

static void add_live(Feed *feed, const float *live, size_t frames)
{
    for (size_t i = 0; i < frames && (!feed->stream || feed->live_fade > 0); i++) {
        if (feed->stream) {
            feed->live_fade--;
        } else if (feed->live_fade < FEED_FADE_FRAMES) {
            feed->live_fade++;
        }
        feed->mix[i] += live[i] * fade_gain(feed->live_fade);
    }
}

const float *feed_read(Feed *feed, const float *live, size_t frames, bool rolling)
{
    if (!feed->stream && feed->live_fade == FEED_FADE_FRAMES && feed->tail_frames == 0) {
        return live;
    }
    read_stream(feed, frames, rolling);
    add_tail(feed, frames);
    add_live(feed, live, frames);
    return feed->mix;
}
