#include "show/recorder.h"

#include "engine/smoother.h"
#include "formats/points_file.h"
#include "show/snapshot.h"
#include "show/trace.h"

#include <stdio.h>
#include <stdlib.h>

/* None takes more than about 100 bytes of a scene file's 16 MiB, beside the paths that stay in it.
 */
enum { MAX_EVENTS = 120000, EVENTS_PER_BLOCK = 256 };

/* The smoothing of a controller's steps is worked out this often for each sample. */
enum { SMOOTHING_STEPS = 8 };
#define STEP_SECONDS (TRACE_SAMPLE_SECONDS / SMOOTHING_STEPS)

/* Leaves room for the points that are still to be fitted. */
enum { MOST_POINTS = MAX_PATH_POINTS - (1 << 20) };

#define JUMP_SPEED 60.0 /* metres a second; anything faster is recorded as a jump */
#define LEAST_JUMP 0.02 /* metres, onto a path */
#define MICROSECONDS 1e6

/* A file that has played for less counts as at its beginning. */
#define BEGINNING_SECONDS 0.05

/* Shared memory, which holds the block before it and its events' data. */
typedef struct EventBlock {
    const struct EventBlock *earlier;
    size_t count;
    SceneEvent events[EVENTS_PER_BLOCK];
} EventBlock;

typedef struct {
    Setting position; /* as last noted; holds its path */
    Smoother smoother;
    bool jumps;     /* at the next sample */
    double stride;  /* of the controller's last step */
    uint64_t steps; /* of the smoothing */
    Vec sampled;    /* last */
    Trace trace;
} RecordedSource;

struct Recorder {
    const Show *show;
    char name[NAME_BYTES];
    Scene *first;           /* the show at the start */
    double start;           /* by show_clock() */
    double transport_start; /* JACK transport's seconds then */
    Trim master;            /* at the start */
    bool master_noted;
    EventBlock *events;
    size_t event_count;
    bool full;
    RecordedSource *sources[MAX_SOURCES]; /* NULL until it has a position */
};

struct Recording {
    const Scene *first;
    const EventBlock *events;
    size_t event_count;
    TracePoints points[MAX_SOURCES];
};

/* --- Motion -------------------------------------------------------------------------------- */

static Vec aim_at(const Recorder *recorder, const RecordedSource *source, double time)
{
    return show_planned_position(recorder->show, &source->position, time);
}

static void take_step(Recorder *recorder, RecordedSource *source, double time)
{
    const bool sample = source->steps % SMOOTHING_STEPS == 0;
    const bool on_path = source->position.change.kind == CHANGE_PATH;
    /* As the engine does, it smooths steps and glides but not paths. */
    if (!source->jumps && !on_path) {
        smoother_run(&source->smoother, aim_at(recorder, source, time),
                     smoother_pole(STEP_SECONDS));
    } else if (sample) {
        source->smoother = smoother_at(aim_at(recorder, source, time));
    }
    if (sample) {
        const Vec position = source->smoother.stages[SMOOTHING_POLES - 1];
        const bool fast =
            vec_distance(source->sampled, position) > JUMP_SPEED * TRACE_SAMPLE_SECONDS;
        recorder->full = !trace_add(&source->trace, position, source->jumps || fast);
        source->sampled = position;
        source->jumps = false;
    }
    source->steps++;
}

static void follow(Recorder *recorder, RecordedSource *source, double until)
{
    double time = 0;
    while (!recorder->full &&
           (time = recorder->start + (double)source->steps * STEP_SECONDS) < until) {
        take_step(recorder, source, time);
    }
}

/* It has stood where it was at the start until `time`. */
static RecordedSource *new_source(const Recorder *recorder, int id, double time)
{
    RecordedSource *source = calloc(1, sizeof *source);
    if (source) {
        source->sampled = recorder->first->sources[id - 1].source.position;
        source->position.change =
            (Change){CHANGE_SOURCE, id, KEY_POSITION, .value = source->sampled};
        source->smoother = smoother_at(source->sampled);
        source->trace.first =
            (uint32_t)fmax((time - recorder->start) / TRACE_SAMPLE_SECONDS - 1, 0);
        source->steps = (uint64_t)source->trace.first * SMOOTHING_STEPS;
        /* So that the sources are not all fitted at once. */
        source->trace.shortened = id % (TRACE_WINDOW / 2);
    }
    return source;
}

static void note_position(Recorder *recorder, int id, const Setting *position)
{
    const double time = fmax(position->start, recorder->start);
    RecordedSource **place = &recorder->sources[id - 1];
    RecordedSource *source = *place = *place ? *place : new_source(recorder, id, time);
    if (!source) {
        recorder->full = true;
        return;
    }
    follow(recorder, source, time);
    const Vec before = aim_at(recorder, source, time);
    shared_drop(source->position.change.data);
    source->position = *position;
    shared_hold(position->change.data);

    const double step = vec_distance(before, aim_at(recorder, source, time));
    const bool smoothed = position->change.kind == CHANGE_SOURCE && !position->change.sharp;
    source->jumps |= step > (smoothed ? smoother_longest_step(source->stride) : LEAST_JUMP);
    source->stride = step < LONGEST_STRIDE ? step : 0;
}

/* --- Events -------------------------------------------------------------------------------- */

static void release_events(void *memory)
{
    const EventBlock *block = memory;
    for (size_t i = 0; i < block->count; i++) {
        shared_drop(block->events[i].change.data);
    }
    shared_drop(block->earlier);
}

static void add_event(Recorder *recorder, double time, const Change *change)
{
    recorder->full = recorder->full || recorder->event_count == MAX_EVENTS;
    if (!recorder->full && recorder->event_count % EVENTS_PER_BLOCK == 0) {
        EventBlock *block = shared_new(sizeof *block, release_events);
        recorder->full = !block;
        if (block) {
            block->earlier = recorder->events;
            recorder->events = block;
        }
    }
    if (!recorder->full) {
        const double seconds = round((time - recorder->start) * MICROSECONDS) / MICROSECONDS;
        recorder->events->events[recorder->events->count++] =
            (SceneEvent){fmax(seconds, 0), *change};
        recorder->event_count++;
        shared_hold(change->data);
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
    const Setting setting = show_setting(recorder->show, change);
    if (change->kind == CHANGE_PATH ||
        (change->kind == CHANGE_SOURCE && change->key == KEY_POSITION)) {
        note_position(recorder, change->index, &setting);
    } else if (change->kind == CHANGE_SOURCE || change->kind == CHANGE_SOUND ||
               change->kind == CHANGE_SENDS) {
        add_event(recorder, setting.start, change);
    } else if (change->kind == CHANGE_MASTER_GAIN_DB || change->kind == CHANGE_MASTER_MUTE) {
        note_master_start(recorder);
        add_event(recorder, setting.start, change);
    }
}

/* --- The recorder -------------------------------------------------------------------------- */

/* Files and glides go on from where they are. */
static void begin_source(Recorder *recorder, int id)
{
    const Show *show = recorder->show;
    SceneSource *entry = &recorder->first->sources[id - 1];
    shared_drop(entry->path);
    entry->path = NULL;
    for (int key = 0; key < KEY_COUNT; key++) {
        const Setting setting = show_setting(show, &(Change){CHANGE_SOURCE, id, .key = key});
        if (key == KEY_POSITION && setting.used) {
            entry->source.position = show_planned_position(show, &setting, recorder->start);
            note_position(recorder, id, &setting);
        } else if (setting_is_gliding(&setting, recorder->start)) {
            Change rest = {CHANGE_SOURCE, id, key, setting.change.value,
                           .seconds = setting.change.seconds};
            rest.seconds -= setting_elapsed(&setting, recorder->start);
            source_set(&entry->source, key, setting_present(&setting, recorder->start));
            add_event(recorder, 0, &rest);
        }
    }
    const ShowSource now = show_source(show, id);
    const Setting sound = show_setting(show, &(Change){CHANGE_SOUND, .index = id});
    const double seconds = now.sound && now.sound->transport
                               ? recorder->transport_start
                               : setting_elapsed(&sound, recorder->start);
    if (now.sound && seconds > BEGINNING_SECONDS) {
        const double length = show_sound_length(show, id);
        const bool laps = now.source.loop && length > 0;
        entry->file_time = fmin(laps ? fmod(seconds, length) : seconds, MAX_FILE_SECONDS);
        entry->has_file_time = true;
    }
}

Recorder *recorder_new(Show *show, const char *name)
{
    Recorder *recorder = calloc(1, sizeof *recorder);
    Scene *first = recorder ? show_snapshot(show) : NULL;
    if (!first) {
        free(recorder);
        return NULL;
    }
    recorder->show = show;
    recorder->first = first;
    recorder->start = show_clock(show);
    recorder->transport_start = show_transport_seconds(show);
    recorder->master = show_master(show);
    snprintf(recorder->name, sizeof recorder->name, "%s", name);
    first->transport = false;
    for (int id = 1; id <= show_source_count(show); id++) {
        begin_source(recorder, id);
    }
    return recorder;
}

void recorder_free(Recorder *recorder)
{
    if (!recorder) {
        return;
    }
    for (int i = 0; i < MAX_SOURCES; i++) {
        if (recorder->sources[i]) {
            shared_drop(recorder->sources[i]->position.change.data);
            trace_release(&recorder->sources[i]->trace);
            free(recorder->sources[i]);
        }
    }
    shared_drop(recorder->events);
    scene_free(recorder->first);
    free(recorder);
}

const char *recorder_name(const Recorder *recorder)
{
    return recorder->name;
}

bool recorder_run(Recorder *recorder, double time)
{
    size_t points = 0;
    for (int i = 0; i < MAX_SOURCES; i++) {
        if (recorder->sources[i]) {
            follow(recorder, recorder->sources[i], time);
            points += recorder->sources[i]->trace.kept.count;
        }
    }
    recorder->full = recorder->full || points > MOST_POINTS;
    return !recorder->full;
}

/* --- Its result ---------------------------------------------------------------------------- */

static void release_recording(void *memory)
{
    const Recording *recording = memory;
    shared_drop(recording->first);
    shared_drop(recording->events);
    for (int i = 0; i < MAX_SOURCES; i++) {
        shared_drop(recording->points[i].last);
    }
}

Recording *recorder_take(Recorder *recorder)
{
    Recording *recording = shared_new(sizeof *recording, release_recording);
    if (!recording) {
        return NULL;
    }
    recorder_run(recorder, show_clock(recorder->show) + TRACE_SAMPLE_SECONDS);
    recording->first = shared_hold(recorder->first);
    recording->events = shared_hold(recorder->events);
    recording->event_count = recorder->event_count;
    for (int i = 0; i < MAX_SOURCES; i++) {
        if (recorder->sources[i]) {
            trace_flush(&recorder->sources[i]->trace);
            recording->points[i] = recorder->sources[i]->trace.kept;
            shared_hold(recording->points[i].last);
        }
    }
    return recording;
}

/* The first `count` events of the blocks up to this one. */
static bool add_events(Scene *scene, const EventBlock *block, size_t count)
{
    if (count == 0) {
        return true;
    }
    const size_t own = (count - 1) % EVENTS_PER_BLOCK + 1;
    bool ok = add_events(scene, block->earlier, count - own);
    for (const SceneEvent *event = block->events; ok && event < block->events + own; event++) {
        ok = scene_add_event(scene, event->time, &event->change);
        if (change_kinds[event->change.kind].scope == FOR_EACH_SOURCE) {
            scene->sources[event->change.index - 1].present = true;
        }
    }
    return ok;
}

Scene *recording_scene(Recording *recording)
{
    Scene *scene = scene_copy(recording->first);
    bool ok = scene && add_events(scene, recording->events, recording->event_count);
    for (int i = 0; ok && i < MAX_SOURCES; i++) {
        SceneSource *entry = &scene->sources[i];
        if (recording->points[i].count > 0) {
            entry->path = trace_path(&recording->points[i]);
            entry->present = true;
            entry->placed = true;
            ok = entry->path;
        }
    }
    if (!ok) {
        scene_free(scene);
        return NULL;
    }
    return scene;
}
