#include "show/recorder.h"

#include "model/axes.h"
#include "show/snapshot.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Points and events. None takes more than about 100 bytes of a scene file's 16 MiB. */
enum { MAX_ENTRIES = 150000 };

enum { SETTLE_MICROSECONDS = 100 };

#define SAMPLE_SECONDS 0.03
#define JUMP_SPEED 60.0 /* metres a second; anything faster is recorded as a jump */

typedef struct {
    PathPoint *points;
    size_t count, room;
} RecordedPath;

typedef struct {
    double time;
    Vec positions[MAX_SOURCES];
} PositionSample;

struct Recorder {
    const Show *show;
    char name[NAME_BYTES];
    Scene *scene;
    double start;   /* by show_clock() */
    double sampled; /* the recording's time at the last sample */
    RecordedPath tracks[MAX_SOURCES];
    Trim master; /* at the start */
    bool master_noted;
    size_t entries;
    bool full;
};

static double round_to(double value, double steps)
{
    return round(value * steps) / steps + 0.0;
}

static double elapsed(const Recorder *recorder)
{
    return round_to(show_clock(recorder->show) - recorder->start, 1e5);
}

static Vec position_now(const Recorder *recorder, int id)
{
    const Vec exact = show_position(recorder->show, id);
    return (Vec){round_to(exact.x, 1e5), round_to(exact.y, 1e5), round_to(exact.z, 1e5)};
}

Recorder *recorder_new(Show *show, const char *name)
{
    Recorder *recorder = calloc(1, sizeof *recorder);
    Transaction *transaction = recorder ? transaction_new(show) : NULL;
    Scene *scene = transaction ? snapshot_scene(transaction) : NULL;
    transaction_free(transaction);
    if (!scene) {
        free(recorder);
        return NULL;
    }
    recorder->show = show;
    recorder->scene = scene;
    recorder->start = show_clock(show);
    recorder->master = show_master(show);
    snprintf(recorder->name, sizeof recorder->name, "%s", name);
    scene->transport = false;
    for (int id = 1; id <= show_source_count(show); id++) {
        SceneSource *entry = &scene->sources[id - 1];
        shared_drop(entry->path);
        entry->path = NULL;
        entry->source.position = position_now(recorder, id);
    }
    return recorder;
}

void recorder_free(Recorder *recorder)
{
    if (recorder) {
        for (int i = 0; i < MAX_SOURCES; i++) {
            free(recorder->tracks[i].points);
        }
        scene_free(recorder->scene);
        free(recorder);
    }
}

const char *recorder_name(const Recorder *recorder)
{
    return recorder->name;
}

static bool take_room(Recorder *recorder)
{
    recorder->full = recorder->full || ++recorder->entries > MAX_ENTRIES;
    return !recorder->full;
}

static void add_event(Recorder *recorder, double time, const Change *change)
{
    if (take_room(recorder) && !scene_add_event(recorder->scene, time, change)) {
        recorder->full = true;
    }
}

/* A recording that moves the master starts it where it was. Any other leaves it to the venue. */
static void note_master_start(Recorder *recorder)
{
    if (!recorder->master_noted) {
        const Trim *master = &recorder->master;
        add_event(recorder, 0, &(Change){CHANGE_MASTER_GAIN_DB, .value.x = master->gain_db});
        add_event(recorder, 0, &(Change){CHANGE_MASTER_MUTE, .value.x = master->mute});
        recorder->master_noted = true;
    }
}

void recorder_note(Recorder *recorder, const Change *change)
{
    if (change->kind == CHANGE_SOURCE) {
        recorder->scene->sources[change->index - 1].present = true;
        if (change->key != KEY_POSITION) {
            add_event(recorder, elapsed(recorder), change);
        }
    } else if (change->kind == CHANGE_MASTER_GAIN_DB || change->kind == CHANGE_MASTER_MUTE) {
        note_master_start(recorder);
        add_event(recorder, elapsed(recorder), change);
    }
}

static void add_point(Recorder *recorder, RecordedPath *track, double time, Vec position)
{
    if (!take_room(recorder)) {
        return;
    }
    if (track->count == track->room) {
        const size_t room = 2 * track->room + 64;
        PathPoint *points = realloc(track->points, room * sizeof *points);
        if (!points) {
            recorder->full = true;
            return;
        }
        track->points = points;
        track->room = room;
    }
    track->points[track->count++] = (PathPoint){time, position};
}

/* A source at rest takes no points: one at each end of the rest holds it. */
static void sample_source(Recorder *recorder, int id, double time, Vec position)
{
    RecordedPath *track = &recorder->tracks[id - 1];
    const PathPoint first = {-1, recorder->scene->sources[id - 1].source.position};
    const PathPoint last = track->count ? track->points[track->count - 1] : first;
    if (vec_same(position, last.position)) {
        return;
    }
    if (vec_distance(position, last.position) > JUMP_SPEED * (time - recorder->sampled)) {
        add_point(recorder, track, time, last.position);
    } else if (last.time < recorder->sampled) {
        add_point(recorder, track, recorder->sampled, last.position);
    }
    add_point(recorder, track, time, position);
}

static PositionSample take_reading(const Recorder *recorder)
{
    PositionSample reading = {.time = elapsed(recorder)};
    for (int id = 1; id <= show_source_count(recorder->show); id++) {
        reading.positions[id - 1] = position_now(recorder, id);
    }
    return reading;
}

/* The engine moves its sources all through a period, but its clock only at the end. A reading from
 * the middle would put a kink in the path, and shows itself by not staying the same. */
static bool is_settled(const Recorder *recorder, const PositionSample *reading)
{
    if (!show_engine(recorder->show)) {
        return true;
    }
    usleep(SETTLE_MICROSECONDS);
    const PositionSample again = take_reading(recorder);
    bool same = again.time == reading->time;
    for (int i = 0; same && i < MAX_SOURCES; i++) {
        same = vec_same(again.positions[i], reading->positions[i]);
    }
    return same;
}

static void sample_all(Recorder *recorder, bool insist)
{
    const PositionSample reading = take_reading(recorder);
    if (insist || is_settled(recorder, &reading)) {
        for (int id = 1; id <= show_source_count(recorder->show); id++) {
            sample_source(recorder, id, reading.time, reading.positions[id - 1]);
        }
        recorder->sampled = reading.time;
    }
}

void recorder_sample(Recorder *recorder)
{
    const double waited = elapsed(recorder) - recorder->sampled;
    if (waited >= SAMPLE_SECONDS) {
        sample_all(recorder, waited >= 3 * SAMPLE_SECONDS);
    }
}

Scene *recorder_scene(Recorder *recorder)
{
    if (elapsed(recorder) > recorder->sampled) {
        sample_all(recorder, true);
    }
    for (int i = 0; i < MAX_SOURCES; i++) {
        const RecordedPath *track = &recorder->tracks[i];
        SceneSource *entry = &recorder->scene->sources[i];
        if (track->count == 0) {
            continue;
        }
        shared_drop(entry->path);
        entry->path = path_new(track->count);
        if (!entry->path) {
            return NULL;
        }
        entry->path->kind = PATH_SPLINE;
        memcpy(entry->path->points, track->points, track->count * sizeof(PathPoint));
        entry->present = true;
        entry->placed = true;
    }
    recorder->full = true;
    return shared_hold(recorder->scene);
}
