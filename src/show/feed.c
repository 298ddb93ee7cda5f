#include "show/feed.h"

#include <string.h>

static float fade_gain(int fade)
{
    return (float)smoothstep(fade, 0, SOUND_FADE_FRAMES);
}

/* A stream plays only while it has a fade's worth in hand, so that it can always end softly. */
static void interrupt(SourceFeed *feed)
{
    if (feed->stream_fade == 0) {
        return;
    }
    float next[SOUND_FADE_FRAMES];
    stream_peek(feed->now.stream, next, SOUND_FADE_FRAMES);
    for (int i = 0; i < feed->stream_fade; i++) {
        feed->tail[i] += next[i] * fade_gain(feed->stream_fade - i);
    }
    feed->tail_frames = SOUND_FADE_FRAMES;
    feed->stream_fade = 0;
}

void feed_switch(SourceFeed *feed, FeedSwitch next)
{
    while (feed->next_count == FEED_SWITCHES ||
           (feed->next_count > 0 && feed->next[feed->next_count - 1].frame >= next.frame)) {
        feed->next_count--;
    }
    feed->next[feed->next_count++] = next;
}

Stream *feed_last_stream(const SourceFeed *feed)
{
    return feed->next_count > 0 ? feed->next[feed->next_count - 1].stream : feed->now.stream;
}

static void take_switch(SourceFeed *feed)
{
    if (feed->next[0].stream != feed->now.stream) {
        interrupt(feed);
    }
    feed->now = feed->next[0];
    memmove(feed->next, feed->next + 1, --feed->next_count * sizeof *feed->next);
}

bool feed_locate(SourceFeed *feed, uint64_t transport)
{
    Stream *stream = feed->now.stream;
    if (!stream || !stream_follows_transport(stream)) {
        return true;
    }
    if (stream_position(stream) != transport) {
        interrupt(feed);
        stream_locate(stream, transport);
    }
    return stream_is_ready(stream);
}

static void play_stream(SourceFeed *feed, float *mix, size_t frames)
{
    if (stream_is_at_start(feed->now.stream)) {
        /* A file's own attack is meant to be heard. */
        feed->stream_fade = SOUND_FADE_FRAMES;
    }
    stream_peek(feed->now.stream, mix, frames);
    for (size_t i = 0; i < frames && feed->stream_fade < SOUND_FADE_FRAMES; i++) {
        mix[i] *= fade_gain(feed->stream_fade++);
    }
}

static void read_stream(SourceFeed *feed, float *mix, size_t frames, const FeedSpan *span)
{
    Stream *stream = feed->now.stream;
    const size_t needed = frames + SOUND_FADE_FRAMES;
    const bool wanted = stream && (span->rolling || !stream_follows_transport(stream));
    if (wanted && span->patient) {
        stream_wait(stream, needed);
    }
    if (wanted && stream_available(stream) >= needed) {
        play_stream(feed, mix, frames);
    } else {
        if (wanted && (feed->stream_fade > 0 || !stream_follows_transport(stream))) {
            stream_mark_late(stream);
        }
        interrupt(feed);
        memset(mix, 0, frames * sizeof *mix);
    }
    if (wanted) {
        stream_advance(stream, frames);
    }
}

static void add_tail(SourceFeed *feed, float *mix, size_t frames)
{
    const size_t count = frames < feed->tail_frames ? frames : feed->tail_frames;
    if (count == 0) {
        return;
    }
    for (size_t i = 0; i < count; i++) {
        mix[i] += feed->tail[i];
    }
    feed->tail_frames -= count;
    memmove(feed->tail, feed->tail + count, feed->tail_frames * sizeof *feed->tail);
    memset(feed->tail + feed->tail_frames, 0, count * sizeof *feed->tail);
}

static void add_live(SourceFeed *feed, float *mix, const float *live, size_t frames)
{
    for (size_t i = 0; i < frames && (feed->now.live || feed->live_fade > 0); i++) {
        if (!feed->now.live) {
            feed->live_fade--;
        } else if (feed->live_fade < SOUND_FADE_FRAMES) {
            feed->live_fade++;
        }
        mix[i] += live[i] * fade_gain(feed->live_fade);
    }
}

const float *feed_read(SourceFeed *feed, const float *live, const FeedSpan *span)
{
    const bool only_live = feed->now.live && (!live || feed->live_fade == SOUND_FADE_FRAMES);
    if (only_live && !feed->now.stream && feed->next_count == 0 && feed->tail_frames == 0) {
        return live;
    }
    for (size_t done = 0, frames = 0; done < span->frames; done += frames) {
        const uint64_t frame = span->frame + done;
        while (feed->next_count > 0 && feed->next[0].frame <= frame) {
            take_switch(feed);
        }
        frames = span->frames - done;
        if (feed->next_count > 0 && feed->next[0].frame < frame + frames) {
            frames = feed->next[0].frame - frame;
        }
        feed_locate(feed, span->transport + (span->rolling ? done : 0));
        read_stream(feed, feed->mix + done, frames, span);
        add_tail(feed, feed->mix + done, frames);
        if (live) {
            add_live(feed, feed->mix + done, live + done, frames);
        }
    }
    return feed->mix;
}
