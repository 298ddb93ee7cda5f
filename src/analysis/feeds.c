#include "analysis/feeds.h"

#include "engine/engine.h"

#include <stdlib.h>

enum { BLOCK = 512, LONGEST_FEED = 4 * FEED_RATE };

/* Far enough below full scale to keep the limiters out of it. */
static const float impulse_height = 1.0F / 512;

/* A feed ends where it has fallen this far below its peak for good. */
static const float floor_share = 1e-6F;

static bool is_silent(const float *block)
{
    for (int i = 0; i < BLOCK; i++) {
        if (block[i] != 0) {
            return false;
        }
    }
    return true;
}

/* A distant source is silent for many seconds first, so a feed starts at its first sound. */
static bool record(Feed *feed, const float *block, double time)
{
    if ((feed->length == 0 && is_silent(block)) || feed->length >= LONGEST_FEED) {
        return true;
    }
    float *taps = realloc(feed->taps, (feed->length + BLOCK) * sizeof *taps);
    if (!taps) {
        return false;
    }
    for (int i = 0; i < BLOCK; i++) {
        taps[feed->length + i] = block[i] / impulse_height;
    }
    feed->start = feed->length == 0 ? time : feed->start;
    feed->taps = taps;
    feed->length += BLOCK;
    return true;
}

static bool record_all(Feeds *feeds, Engine *engine, const float *const *impulses,
                       float *const *outputs)
{
    const EngineInfo *info = engine_info(engine);
    feeds->rate = info->rate;
    feeds->latency = info->latency;
    feeds->subwoofer_delay = info->subwoofer_delay;
    const float *const silence[MAX_SOURCES] = {NULL};
    size_t end = BLOCK;
    for (size_t frame = 0; frame < end; frame += BLOCK) {
        engine_process(engine, frame == 0 ? impulses : silence, outputs, BLOCK);
        if (frame == 0) {
            end += engine_tail(engine);
        }
        const double time = ((double)frame - info->latency) / info->rate;
        for (int i = 0; i < feeds->count; i++) {
            Feed *feed = &feeds->feeds[i];
            if (!record(feed, outputs[feed->speaker->channel - info->first_channel], time)) {
                return false;
            }
        }
    }
    return true;
}

static bool run(Feeds *feeds, Engine *engine, const FeedSource *sources)
{
    const EngineInfo *info = engine_info(engine);
    const int count = info->channels + info->sources;
    float *samples = calloc(count, BLOCK * sizeof *samples);
    float **blocks = calloc(count, sizeof *blocks); /* the outputs, then the inputs */
    for (int i = 0; samples && blocks && i < count; i++) {
        blocks[i] = samples + i * BLOCK;
        if (i >= info->channels) {
            blocks[i][0] = impulse_height * (float)sources[i - info->channels].gain;
        }
    }
    const bool ok =
        samples && blocks &&
        record_all(feeds, engine, (const float *const *)blocks + info->channels, blocks);
    free(blocks);
    free(samples);
    return ok;
}

static void trim(Feed *feed)
{
    float peak = 0;
    for (size_t i = 0; i < feed->length; i++) {
        peak = fmaxf(peak, fabsf(feed->taps[i]));
    }
    while (feed->length > 0 && fabsf(feed->taps[feed->length - 1]) <= peak * floor_share) {
        feed->length--;
    }
}

static void drop_silence(Feeds *feeds)
{
    int kept = 0;
    for (int i = 0; i < feeds->count; i++) {
        Feed feed = feeds->feeds[i];
        trim(&feed);
        if (feed.length == 0) {
            free(feed.taps);
            continue;
        }
        feeds->longest = feed.length > feeds->longest ? feed.length : feeds->longest;
        feeds->feeds[kept++] = feed;
    }
    feeds->count = kept;
}

static Feeds *feeds_new(const Layout *layout)
{
    const int count = layout->speaker_count + layout->subwoofer_count;
    Feeds *feeds = malloc(sizeof *feeds);
    Feed *list = calloc(count, sizeof *list);
    if (!feeds || !list) {
        free(feeds);
        free(list);
        return NULL;
    }
    for (int i = 0; i < count; i++) {
        const int past = i - layout->speaker_count;
        list[i].index = i;
        list[i].speaker = past < 0 ? &layout->speakers[i] : &layout->subwoofers[past];
    }
    *feeds = (Feeds){.layout = layout, .feeds = list, .count = count};
    return feeds;
}

static void place_source(Engine *engine, int id, const Source *source)
{
    for (int key = 0; key < KEY_COUNT; key++) {
        const Change change = {
            .kind = CHANGE_SOURCE, .index = id, .key = key, .value = source_get(source, key)};
        engine_send(engine, &change);
    }
    engine_commit(engine);
}

Feeds *feeds_measure(const Layout *layout, const Acoustics *acoustics, const Source *source,
                     double rate, Error *error)
{
    return feeds_measure_mix(layout, acoustics, &(FeedSource){*source, 1, NULL}, 1, rate, error);
}

Feeds *feeds_measure_mix(const Layout *layout, const Acoustics *acoustics,
                         const FeedSource *sources, int count, double rate, Error *error)
{
    const EngineOptions options = {.rate = rate, .sources = count};
    Engine *engine = engine_new(layout, &options, error);
    if (!engine) {
        return NULL;
    }
    engine_send_acoustics(engine, acoustics);
    bool admitted = true;
    for (int i = 0; i < count; i++) {
        const Filters *filters = sources[i].filters;
        admitted = admitted && (!filters || engine_admit_filters(engine, i + 1, filters));
        engine_send(engine, &(Change){CHANGE_FILTERS, i + 1, .data = filters});
        place_source(engine, i + 1, &sources[i].source);
    }
    Feeds *feeds = feeds_new(layout);
    const bool recorded = admitted && feeds && run(feeds, engine, sources);
    engine_free(engine);

    if (recorded) {
        drop_silence(feeds);
    }
    if (!recorded || feeds->count == 0) {
        error_set(error, recorded ? "every loudspeaker is silent; check the source's mute and gain"
                                  : "out of memory");
        feeds_free(feeds);
        return NULL;
    }
    return feeds;
}

void feeds_free(Feeds *feeds)
{
    if (!feeds) {
        return;
    }
    for (int i = 0; i < feeds->count; i++) {
        free(feeds->feeds[i].taps);
    }
    free(feeds->feeds);
    free(feeds);
}
