#include "daemon/media.h"

#include "base/clock.h"
#include "daemon/log.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* How long new files wait for the slowest of them. */
#define START_SECONDS 0.5
#define SLOW_LOG_SECONDS 60.0
/* Bounds the threads that a dead disk and a stream of cues can leave waiting. */
enum { MAX_TRACKS = 4 * MAX_SOURCES };

typedef struct Track {
    struct Track *next;
    Stream *stream;
    int id, channel;
    double rate;
    unsigned underruns;
    double quiet_until;
    Error slow; /* stands until `quiet_until` */
    char file[];
} Track;

struct Media {
    Track *tracks; /* every stream that has not been freed */
    int track_count;
    Track *wanted[MAX_SOURCES];
    bool changed; /* `wanted` has not been offered yet */
    double changed_at;
    Playlist playlists[2]; /* offered in turn */
    int offered;
    Error logged;
};

Media *media_new(void)
{
    return calloc(1, sizeof(Media));
}

static Track *open_track(Media *media, const StreamOptions *options)
{
    const size_t bytes = strlen(options->file) + 1;
    Track *track = media->track_count < MAX_TRACKS ? calloc(1, sizeof *track + bytes) : NULL;
    Stream *stream = track ? stream_new(options) : NULL;
    if (!stream) {
        free(track);
        log_once(LOG_ERR, &media->logged,
                 "cannot start a sound file: out of memory, or too many are waiting for a disk");
        return NULL;
    }
    log_over(&media->logged);
    track->next = media->tracks;
    track->stream = stream;
    track->id = options->id;
    track->channel = options->channel;
    track->rate = options->rate;
    memcpy(track->file, options->file, bytes);
    media->tracks = track;
    media->track_count++;
    return track;
}

void media_set(Media *media, int id, const SceneSource *source, double rate, double seconds,
               bool restart)
{
    Track *track = media->wanted[id - 1];
    if (!source || !source->file) {
        track = NULL;
    } else if (track && !restart && track->rate == rate && track->channel == source->file_channel &&
               strcmp(track->file, source->file) == 0) {
        stream_set_loop(track->stream, source->source.loop);
    } else {
        const StreamOptions options = {.id = id,
                                       .file = source->file,
                                       .channel = source->file_channel,
                                       .loop = source->source.loop,
                                       .rate = rate,
                                       .position = (uint64_t)llround(fmax(seconds, 0) * rate)};
        track = open_track(media, &options);
    }
    if (track != media->wanted[id - 1]) {
        media->wanted[id - 1] = track;
        media->changed_at = media->changed ? media->changed_at : clock_steady();
        media->changed = true;
    }
}

static bool all_started(const Media *media)
{
    for (int i = 0; i < MAX_SOURCES; i++) {
        if (media->wanted[i] && !stream_started(media->wanted[i]->stream)) {
            return false;
        }
    }
    return true;
}

static void offer(Media *media, Audio *audio, bool transport)
{
    media->offered = !media->offered;
    Playlist *playlist = &media->playlists[media->offered];
    for (int i = 0; i < MAX_SOURCES; i++) {
        playlist->streams[i] = media->wanted[i] ? media->wanted[i]->stream : NULL;
    }
    playlist->transport = transport;
    audio->offered_playlist = playlist;
    media->changed = false;
}

static bool in_use(const Media *media, const Track *track)
{
    const int i = track->id - 1;
    return media->wanted[i] == track || media->playlists[0].streams[i] == track->stream ||
           media->playlists[1].streams[i] == track->stream;
}

static void free_unused(Media *media)
{
    for (Track **link = &media->tracks; *link;) {
        Track *track = *link;
        if (!in_use(media, track) && stream_free(track->stream)) {
            *link = track->next;
            media->track_count--;
            log_over(&track->slow);
            free(track);
        } else {
            link = &track->next;
        }
    }
}

static void log_slow_files(Media *media, double now)
{
    for (Track *track = media->tracks; track; track = track->next) {
        const unsigned underruns = stream_underruns(track->stream);
        if (now >= track->quiet_until) {
            log_over(&track->slow);
        }
        if (underruns != track->underruns && now >= track->quiet_until) {
            Error line;
            error_set(&line,
                      "source %d: %s is read too slowly, and has gaps; move it to a faster disk",
                      track->id, track->file);
            log_once(LOG_ERR, &track->slow, line.text);
            track->quiet_until = now + SLOW_LOG_SECONDS;
        }
        track->underruns = underruns;
    }
}

bool media_run(Media *media, Audio *audio, bool transport)
{
    const double now = clock_steady();
    const bool due = media->changed || transport != media->playlists[media->offered].transport;
    if (audio->settled_playlist == audio->offered_playlist) {
        media->playlists[!media->offered] = (Playlist){0};
        if (due && (all_started(media) || now >= media->changed_at + START_SECONDS)) {
            offer(media, audio, transport);
        }
    }
    free_unused(media);
    log_slow_files(media, now);
    return media->changed;
}

void media_stop(Media *media)
{
    memset(media->wanted, 0, sizeof media->wanted);
    memset(media->playlists, 0, sizeof media->playlists);
    media->changed = false;
    free_unused(media);
}

void media_free(Media *media)
{
    const double deadline = clock_steady() + 1;
    while (media && media->tracks && clock_steady() < deadline) {
        usleep(1000);
        free_unused(media);
    }
    free(media);
}
