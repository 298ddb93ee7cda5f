#include "show/feed.h"

#include <string.h>

enum { QUICK_FADE_FRAMES = 128 };

static float fade_gain(int fade)
{
    return (float)smoothstep(fade, 0, SOUND_FADE_FRAMES);
}

/* The share of the outgoing stream at a frame. With it, each of the two fades linearly from or to
 * its own gain, although both pass through the gain that glides from one to the other. It lags a
 * little, as the engine's gain does. */
static float outgoing_share(const SourceFeed *feed, uint64_t frame)
{
    const double passed = (double)(frame - feed->now.frame) - SOUND_FADE_FRAMES;
    const double done = clamp(passed / (double)feed->now.crossfade_frames, 0, 1);
    return (float)((1 - done) / (1 - done + feed->now.crossfade_gain * done));
}

static bool is_crossfading(const SourceFeed *feed, uint64_t frame)
{
    return feed->outgoing.stream &&
           frame < feed->now.frame + feed->now.crossfade_frames + SOUND_FADE_FRAMES;
}

static float present_share(const SourceFeed *feed, uint64_t frame)
{
    return is_crossfading(feed, frame) ? 1 - outgoing_share(feed, frame) : 1;
}

/* A stream plays only while it has a fade's worth in hand, so that it can always end softly. */
static void end_softly(SourceFeed *feed, const Stream *stream, int fade, float weight)
{
    float next[SOUND_FADE_FRAMES];
    stream_peek(stream, next, SOUND_FADE_FRAMES);
    for (int i = 0; i < fade; i++) {
        feed->tail[i] += next[i] * fade_gain(fade - i) * weight;
        feed->tail_frames = next[i] != 0 ? SOUND_FADE_FRAMES : feed->tail_frames;
    }
}

static void interrupt(SourceFeed *feed)
{
    if (feed->stream_fade > 0) {
        end_softly(feed, feed->now.stream, feed->stream_fade, present_share(feed, feed->frame));
        feed->stream_fade = 0;
    }
}

static void interrupt_outgoing(SourceFeed *feed)
{
    Outgoing *outgoing = &feed->outgoing;
    if (is_crossfading(feed, feed->frame) && !outgoing->dry) {
        end_softly(feed, outgoing->stream, SOUND_FADE_FRAMES,
                   outgoing->weight * outgoing_share(feed, feed->frame));
        outgoing->dry = true;
    }
}

void feed_switch(SourceFeed *feed, FeedSwitch next)
{
    while (feed->next_count == FEED_SWITCHES ||
           (feed->next_count > 0 && feed->next[feed->next_count - 1].frame >= next.frame)) {
        feed->next_count--;
        /* The stream that is playing is not the one that is kept for this crossfade. */
        next.crossfade_frames = 0;
    }
    feed->next[feed->next_count++] = next;
}

Stream *feed_last_stream(const SourceFeed *feed)
{
    return feed->next_count > 0 ? feed->next[feed->next_count - 1].stream : feed->now.stream;
}

static void take_switch(SourceFeed *feed)
{
    const float share = present_share(feed, feed->frame);
    Outgoing outgoing = {0};
    interrupt_outgoing(feed);
    if (feed->next[0].crossfade_frames > 0 && feed->stream_fade > 0) {
        outgoing = (Outgoing){feed->now.stream, .weight = share * fade_gain(feed->stream_fade)};
        feed->stream_fade = 0;
    } else if (feed->next[0].stream != feed->now.stream) {
        interrupt(feed);
    }
    while (fade_gain(feed->live_fade) > share) {
        feed->live_fade--;
    }
    feed->outgoing = outgoing;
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

/* Whether what sounds in a file's first frames lasts, as when it was cut out of a longer sound. A
 * file that begins with a click is meant to. */
static bool begins_abruptly(const Stream *stream)
{
    float first[SOUND_FADE_FRAMES];
    float peaks[2] = {0};
    stream_peek(stream, first, SOUND_FADE_FRAMES);
    for (int i = 0; i < SOUND_FADE_FRAMES; i++) {
        float *peak = &peaks[i >= QUICK_FADE_FRAMES];
        *peak = fmaxf(*peak, fabsf(first[i]));
    }
    return peaks[0] > 0 && peaks[1] > peaks[0] / 2;
}

/* At its beginning, a file keeps as much of its attack as it can, unless it takes over from
 * another. */
static void play_stream(SourceFeed *feed, float *mix, size_t frames)
{
    const Stream *stream = feed->now.stream;
    if (feed->stream_fade == 0) {
        feed->quick = stream_is_at_start(stream) && feed->tail_frames == 0;
        if (feed->quick && !(stream_starts_softly(stream) && begins_abruptly(stream))) {
            feed->stream_fade = SOUND_FADE_FRAMES;
        }
    }
    stream_peek(stream, mix, frames);
    for (size_t i = 0; i < frames && feed->stream_fade < SOUND_FADE_FRAMES; i++) {
        mix[i] *= fade_gain(feed->stream_fade);
        feed->stream_fade += feed->quick ? SOUND_FADE_FRAMES / QUICK_FADE_FRAMES : 1;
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

static void add_outgoing(SourceFeed *feed, float *mix, size_t frames, bool patient)
{
    Outgoing *outgoing = &feed->outgoing;
    if (!is_crossfading(feed, feed->frame)) {
        outgoing->stream = NULL;
        return;
    }
    if (patient) {
        stream_wait(outgoing->stream, frames + SOUND_FADE_FRAMES);
    }
    if (stream_available(outgoing->stream) < frames + SOUND_FADE_FRAMES) {
        interrupt_outgoing(feed);
    }
    float old[FEED_FRAMES] = {0};
    if (!outgoing->dry) {
        stream_peek(outgoing->stream, old, frames);
        stream_advance(outgoing->stream, frames);
    }
    for (size_t i = 0; i < frames; i++) {
        const float share = outgoing_share(feed, feed->frame + i);
        mix[i] = (1 - share) * mix[i] + share * outgoing->weight * old[i];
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
    if (only_live && !feed->now.stream && feed->next_count == 0 && feed->tail_frames == 0 &&
        !feed->outgoing.stream) {
        return live;
    }
    for (size_t done = 0, frames = 0; done < span->frames; done += frames) {
        const uint64_t frame = span->frame + done;
        feed->frame = frame;
        while (feed->next_count > 0 && feed->next[0].frame <= frame) {
            take_switch(feed);
        }
        frames = span->frames - done;
        if (feed->next_count > 0 && feed->next[0].frame < frame + frames) {
            frames = feed->next[0].frame - frame;
        }
        feed_locate(feed, span->transport + (span->rolling ? done : 0));
        read_stream(feed, feed->mix + done, frames, span);
        if (live) {
            add_live(feed, feed->mix + done, live + done, frames);
        }
        add_outgoing(feed, feed->mix + done, frames, span->patient);
        add_tail(feed, feed->mix + done, frames);
    }
    feed->frame = span->frame + span->frames;
    return feed->mix;
}
