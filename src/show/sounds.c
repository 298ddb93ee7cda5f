#include "show/sounds.h"

#include "base/clock.h"

#include <string.h>
#include <syslog.h>

/* How long a gap is remembered as a fault. */
#define LATE_SECONDS 60.0

static bool loops(const Show *show, int id)
{
    return show_setting(show, &(Change){CHANGE_SOURCE, id, .key = KEY_LOOP}).change.value.x != 0;
}

static StreamPlan plan_for(int id, bool loop, const Timeline *timeline, size_t played)
{
    const Scene *scene = timeline->scene->sources[id - 1].has_file_events ? timeline->scene : NULL;
    return (StreamPlan){loop, scene, timeline_next_in_scene(timeline, played)};
}

Stream *sounds_open(Show *show, const Change *change, bool loop, const Timeline *timeline,
                    size_t played, double seconds)
{
    const Sound *sound = change->data;
    const int64_t into_sound = llround(change->elapsed * show->rate);
    const int64_t into_scene = llround(seconds * show->rate);
    StreamOptions options = {.id = change->index,
                             .rate = show->rate,
                             .sound = sound,
                             .transport = sound ? sound->transport : timeline->transport};
    if (options.transport) {
        options.position = player_transport(show->player).frame;
        options.sound_zero = llround(change->value.x * show->rate);
    } else {
        options.position = into_sound > 0 ? into_sound : 0;
        options.scene_zero = (int64_t)options.position - into_scene;
    }
    options.plan = plan_for(options.id, loop, timeline, played);
    if (!sound && !options.plan.scene) {
        return NULL;
    }
    Stream *stream = stream_open(&options);
    if (!stream) {
        show_log(show, LOG_ERR,
                 "cannot start a sound file: out of memory, or too many are waiting for a disk");
    }
    return stream;
}

void sounds_adopt(Show *show, int id, Stream *stream)
{
    SourceStreams *streams = &show->streams[id - 1];
    streams->latest = stream;
    streams->late_until = 0;
    *streams->problem.text = '\0';
}

void sounds_renew(Show *show, int id, double now)
{
    SourceStreams *streams = &show->streams[id - 1];
    const Setting sound = show_setting(show, &(Change){CHANGE_SOUND, .index = id});
    const Change change = setting_resume(&sound, now);
    stream_close(streams->unsent);
    streams->unsent = sounds_open(show, &change, loops(show, id), show_timeline(show),
                                  show->events_played, show_seconds_at(show, now));
    sounds_adopt(show, id, streams->unsent);
}

void sounds_replan(Show *show, int id)
{
    Stream *stream = show->streams[id - 1].latest;
    if (stream) {
        const StreamPlan plan =
            plan_for(id, loops(show, id), show_timeline(show), show->events_played);
        stream_replan(stream, &plan);
    }
}

bool sounds_are_ready(const Show *show)
{
    bool ready = true;
    for (int i = 0; ready && i < MAX_SOURCES; i++) {
        ready = !show->streams[i].unsent || stream_is_ready(show->streams[i].unsent);
    }
    return ready;
}

static void tell_host(Show *show, int id)
{
    SourceStreams *streams = &show->streams[id - 1];
    const Sound *sound = show_data(show, CHANGE_SOUND, id);
    Error line = {""};
    if (*streams->problem.text) {
        error_set(&line, "source %d: %s", id, streams->problem.text);
    } else if (sound && streams->late_until > clock_steady()) {
        error_set(&line, "source %d: %s is read too slowly, and has gaps; move it to a faster disk",
                  id, sound->file);
    }
    if (show->host.trouble && strcmp(line.text, streams->standing.text) != 0) {
        show->host.trouble(&streams->standing, line.text);
    }
}

void sounds_report(Show *show)
{
    for (int id = 1; id <= MAX_SOURCES; id++) {
        SourceStreams *streams = &show->streams[id - 1];
        const bool news = streams->latest && stream_news(streams->latest, &streams->problem);
        streams->length = show_sound_length(show, id);
        const bool late = streams->latest && stream_was_late(streams->latest);
        if (late) {
            streams->late_until = clock_steady() + LATE_SECONDS;
        }
        if (news && !*streams->problem.text) {
            show_log(show, LOG_NOTICE, "source %d: its file can be read now", id);
        }
        if (news || late || (*streams->standing.text && !*streams->problem.text)) {
            tell_host(show, id);
        }
    }
}

void sounds_close(Show *show)
{
    for (int id = 1; id <= MAX_SOURCES; id++) {
        SourceStreams *streams = &show->streams[id - 1];
        stream_close(streams->unsent);
        stream_close(streams->in_use);
        streams->unsent = NULL;
        streams->in_use = NULL;
        sounds_adopt(show, id, NULL);
    }
    sounds_report(show);
}

size_t show_sounding_frames(const Show *show, size_t frames)
{
    uint64_t sounding = 0;
    for (int i = 0; i < show->source_count && sounding < frames; i++) {
        const Stream *stream = show->streams[i].latest;
        if (stream) {
            stream_wait(stream, frames + 1);
            const uint64_t end = stream_end(stream);
            const uint64_t position = stream_position(stream);
            sounding = end > position + sounding ? end - position : sounding;
        }
    }
    return sounding < frames ? sounding : frames;
}
