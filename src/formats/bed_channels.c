#include "formats/bed_channels.h"

#include "formats/bed_order.h"
#include "formats/layout_file.h"
#include "formats/sound_file.h"
#include "model/harmonics.h"

#include <stdio.h>
#include <stdlib.h>

typedef enum { STEREO, SURROUND_5_1, SURROUND_7_1, AMBIENCE, AMBIX, FUMA, FROM_LAYOUT } BedFormat;

static const char *const FORMATS[] = {"stereo", "5.1", "7.1", "ambience", "ambix", "fuma", NULL};

enum { MOST_SURROUND = 8, MOST_AMBIENCE = 32, USUAL_AMBIENCE = 12 };

/* The low-frequency channel is recorded this much too quiet, by convention. */
static const double LFE_DB = 10;

/* Left and right wait this long for a centre cluster, which is then the first to arrive at seats up
 * to about 4 m off the middle (Verheijen 1997, fig. 4.8). */
static const double CLUSTER_LEAD_MS = 10;

/* JACK adds up the two signals that are connected to the cluster's input, where a file gives their
 * mean. */
static const double SUM_TO_MEAN_DB = -6.0206;

typedef struct {
    const char *name;
    SourceType type;
    double azimuth;
} SurroundChannel;

/* In the order of a WAV file. A name of NULL ends each list. */
static const SurroundChannel SURROUNDS[][MOST_SURROUND + 1] = {
    [STEREO] = {{"L", SOURCE_PLANE, 30}, {"R", SOURCE_PLANE, -30}},
    [SURROUND_5_1] = {{"L", SOURCE_PLANE, 30},
                      {"R", SOURCE_PLANE, -30},
                      {"C", SOURCE_CENTER, 0},
                      {"LFE", SOURCE_LFE, 0},
                      {"Ls", SOURCE_PLANE, 110},
                      {"Rs", SOURCE_PLANE, -110}},
    [SURROUND_7_1] = {{"L", SOURCE_PLANE, 30},
                      {"R", SOURCE_PLANE, -30},
                      {"C", SOURCE_CENTER, 0},
                      {"LFE", SOURCE_LFE, 0},
                      {"Lb", SOURCE_PLANE, 145},
                      {"Rb", SOURCE_PLANE, -145},
                      {"Ls", SOURCE_PLANE, 90},
                      {"Rs", SOURCE_PLANE, -90}},
};

/* Appends channel `number` of the file, which is named by that number. */
static BedChannel *add_channel(BedChannels *bed, int number, SourceType type, Vec from)
{
    BedChannel *channel = &bed->channels[bed->count++];
    *channel =
        (BedChannel){.type = type, .from = from, .file_channel = number, .offset = number - 1};
    snprintf(channel->name, sizeof channel->name, "%d", number);
    return channel;
}

static bool read_surround(JsonNode order, const char *file, const SurroundChannel *parts,
                          BedChannels *bed)
{
    const char *names[MOST_SURROUND + 1] = {NULL};
    int places[MOST_SURROUND];
    for (int i = 0; parts[i].name; i++) {
        names[i] = parts[i].name;
    }
    if (!bed_order_read(order, file, names, places)) {
        return false;
    }
    for (int i = 0; parts[i].name; i++) {
        BedChannel *channel =
            add_channel(bed, places[i] + 1, parts[i].type, vec_from_azimuth(parts[i].azimuth));
        snprintf(channel->name, sizeof channel->name, "%s", parts[i].name);
        channel->trim_db = parts[i].type == SOURCE_LFE ? LFE_DB : 0;
        /* A source can choose any channel of a file, but has only its own JACK input. */
        channel->offset = file ? i : places[i];
    }
    return true;
}

static bool read_cluster(JsonNode level, const char *file, BedChannels *bed)
{
    double db = 0;
    if (!level.item || !json_decibels(level, &db)) {
        return !level.item;
    }
    for (int i = 0; i < bed->count; i++) {
        bed->channels[i].delay_ms = CLUSTER_LEAD_MS;
    }
    BedChannel *center = add_channel(bed, bed->count + 1, SOURCE_CENTER, vec_from_azimuth(0));
    snprintf(center->name, sizeof center->name, "C");
    center->file_channel = 0;
    center->trim_db = db + (file ? 0 : SUM_TO_MEAN_DB);
    return true;
}

static bool read_ambience(JsonNode channels, BedChannels *bed)
{
    int count = USUAL_AMBIENCE;
    if (!json_integer(channels, 2, MAX_AMBISONIC_CHANNELS, &count)) {
        return false;
    }
    if (count > MOST_AMBIENCE) {
        return json_fail(channels, "%d is too many for an ambience; use 2 to %d", count,
                         MOST_AMBIENCE);
    }
    for (int i = 0; i < count; i++) {
        const Vec from = vec_from_azimuth(360 * (i + 0.5) / count);
        add_channel(bed, i + 1, SOURCE_PLANE, from)->trim_db = -10 * log10(count);
    }
    return true;
}

/* A file that cannot be opened counts as first order. Its fault is reported when it is played. */
static int channels_of(const char *path)
{
    SF_INFO info;
    SoundFile *file = path ? sound_file_open(path, &info, NULL) : NULL;
    const int count = file ? info.channels : harmonics_count(1);
    sound_file_close(file);
    return count;
}

static bool read_ambisonic(JsonNode entry, const char *file, SourceType type, BedChannels *bed)
{
    const JsonNode channels = json_member(entry, "channels");
    const int most = type == SOURCE_FUMA ? FUMA_CHANNELS : MAX_AMBISONIC_CHANNELS;
    const char *counts = type == SOURCE_FUMA ? "4" : "4, 9, 16, 25, 36, 49 or 64";
    int count = channels.item ? 0 : channels_of(file);
    if (!json_integer(channels, 2, MAX_AMBISONIC_CHANNELS, &count)) {
        return false;
    }
    const int order = (int)fmax(harmonics_order((int)fmin(count, most)), 1);
    if (count != harmonics_count(order) && channels.item) {
        return json_fail(channels, "%d is not a whole order of %s; use %s", count, bed->kind,
                         counts);
    }
    if (count < harmonics_count(1)) {
        return json_fail(json_member(entry, "file"),
                         "%s needs %s channels, but this file has %d; choose another \"format\"",
                         bed->kind, counts, count);
    }
    if (count != harmonics_count(order)) {
        return json_fail(json_member(entry, "file"),
                         "%s needs %s channels, but this file has %d; to play its first %d, add "
                         "\"channels\": %d",
                         bed->kind, counts, count, harmonics_count(order), harmonics_count(order));
    }
    for (int i = 0; i < count; i++) {
        add_channel(bed, i + 1, type, vec_from_azimuth(0))->bed_channel = i + 1;
    }
    return true;
}

/* The listeners of a single row hear it as level with them. */
static void add_speaker(const Layout *layout, const Speaker *speaker, SourceType type,
                        BedChannels *bed)
{
    const bool row = layout->array_count == 1 && !layout->geometry.surface;
    const Vec offset = vec_sub(speaker->position, layout->reference);
    const Vec from = vec_unit(row ? vec_flat(offset) : offset, vec_from_azimuth(0));
    BedChannel *channel = add_channel(bed, speaker->channel, type, from);
    if (speaker->name[0]) {
        snprintf(channel->name, sizeof channel->name, "%s", speaker->name);
    }
}

static bool read_layout(JsonNode node, BedChannels *bed)
{
    char *path = NULL;
    Error cause;
    if (!json_path(node, &path)) {
        return false;
    }
    Layout *layout = layout_read(path, &cause);
    free(path);
    if (!layout) {
        return json_fail(node, "%s", cause.text);
    }
    const bool fits = layout->geometry.channels <= MAX_SOURCES ||
                      json_fail(node,
                                "its channels run to %d, and each needs a source, of which there "
                                "are %d; use a smaller layout",
                                layout->geometry.channels, MAX_SOURCES);
    for (int i = 0; fits && i < layout->speaker_count; i++) {
        add_speaker(layout, &layout->speakers[i], SOURCE_PLANE, bed);
    }
    for (int i = 0; fits && i < layout->subwoofer_count; i++) {
        add_speaker(layout, &layout->subwoofers[i], SOURCE_LFE, bed);
    }
    layout_free(layout);
    return fits;
}

static bool read_format(JsonNode entry, int *format)
{
    const JsonNode layout = json_member(entry, "layout");
    const JsonNode name = json_member(entry, "format");
    *format = FROM_LAYOUT;
    if (layout.item) {
        return !name.item || json_fail(layout, "it stands in place of \"format\"; keep one");
    }
    return json_require(name, "\"stereo\"") && json_choice(name, FORMATS, format);
}

static bool allow_key(JsonNode entry, const char *key, bool allowed, const char *who_takes_it)
{
    const JsonNode node = json_member(entry, key);
    return allowed || !node.item || json_fail(node, "only %s it; leave it out", who_takes_it);
}

bool bed_channels_read(JsonNode bed, const char *file, BedChannels *channels)
{
    int format = 0;
    if (!read_format(bed, &format) ||
        !allow_key(bed, "channels", format >= AMBIENCE && format <= FUMA,
                   "an ambience, ambix and fuma take") ||
        !allow_key(bed, "order", format < AMBIENCE, "stereo, 5.1 and 7.1 take") ||
        !allow_key(bed, "center_db", format == STEREO, "stereo takes")) {
        return false;
    }
    channels->kind = format == FROM_LAYOUT ? "bed" : FORMATS[format];
    channels->method = format > AMBIENCE ? METHOD_AUTO : METHOD_WFS;
    channels->count = 0;
    switch (format) {
    case FROM_LAYOUT:
        return read_layout(json_member(bed, "layout"), channels);
    case AMBIENCE:
        return read_ambience(json_member(bed, "channels"), channels);
    case AMBIX:
    case FUMA:
        return read_ambisonic(bed, file, format == FUMA ? SOURCE_FUMA : SOURCE_AMBIX, channels);
    default:
        return read_surround(json_member(bed, "order"), file, SURROUNDS[format], channels) &&
               read_cluster(json_member(bed, "center_db"), file, channels);
    }
}
