/* The renderer: source signals in, loudspeaker feeds out.
 *
 * Two threads use an engine. The AUDIO thread calls the functions marked so; they never allocate,
 * lock, log or touch a file. One CONTROL thread at a time calls the rest. Offline, one thread may
 * be both. Output depends only on the input, the changes and the frames at which they take
 * effect: not on block size, thread count or channel share. */
#pragma once

#include "engine/filters.h"
#include "model/change.h"
#include "model/layout.h"
#include "model/role.h"
#include "model/scene.h"

#include <stdint.h>

typedef struct Engine Engine;
typedef struct EngineRole EngineRole;

typedef struct {
    double rate;
    int sources;            /* inputs, 1 to MAX_SOURCES */
    int first_channel;      /* the share of the channels to render; */
    int last_channel;       /* 0 and 0 for all */
    int threads;            /* 0 or 1: only the audio thread */
    int priority;           /* SCHED_FIFO priority of the workers; 0 for none */
    double ceiling_db;      /* of the limiters; 0 is full scale */
    const char *kernel;     /* NULL for the best that this CPU runs */
    bool profile;           /* keep time for engine_profile() */
    const EngineRole *role; /* from cluster_role(); NULL when alone */
} EngineOptions;

/* Fixed for the life of an engine. */
typedef struct {
    double rate;
    int sources;
    int first_channel, channels; /* output i is channel first_channel + i */
    int all_channels;            /* of the layout */
    int latency;                 /* frames; sound reaches the reference this plus R/c later */
    int subwoofer_delay;         /* frames that they wait for the layout's pre-filter file */
    int threads;
    bool priority_refused; /* the workers run without real-time priority */
    const char *kernel;
    Role role;
    int link_ports; /* signals that a leader sends and a follower receives; 0 when alone */
} EngineInfo;

/* Frames by which a follower's outputs lag its leader's. Its latency includes them. */
enum { LINK_DELAY = 128 };

/* The layout is prepared, and outlives the engine. Sources start with source_default(). */
Engine *engine_new(const Layout *layout, const EngineOptions *options, Error *error);
void engine_free(Engine *engine);
const EngineInfo *engine_info(const Engine *engine);

/* --- Control ------------------------------------------------------------------------------- */

/* These stage changes. Staging never fails or grows: of two changes to one thing, the later wins
 * (a step followed by a glide keeps both). Indices beyond the engine's are ignored. Changes
 * committed before the first engine_process() hold from the first sample, with no smoothing. */
void engine_send(Engine *engine, const Change *change);

/* False without memory. */
bool engine_send_acoustics(Engine *engine, const Acoustics *acoustics);

/* Copies the path, and starts it at `seconds` of its own time; with `transport`, it takes its time
 * from engine_transport() instead. False without memory. */
bool engine_send_path(Engine *engine, int id, const Path *path, double seconds, bool transport);

/* Stages the acoustics, and every key and path of every source, with paths at `seconds`. */
bool engine_send_scene(Engine *engine, const Scene *scene, double seconds);

/* Makes room for a source's filters, before a CHANGE_FILTERS with them is sent or scheduled. The
 * engine holds them until they have rung out, and engine_tidy() then lets them go. False without
 * memory. */
bool engine_admit_filters(Engine *engine, int id, const Filters *filters);
void engine_tidy(Engine *engine);

/* Hands all that is staged to the audio thread, to take effect in one piece at its next tick.
 * False if that thread has fallen behind: nothing is lost, so call again soon. */
bool engine_commit(Engine *engine);

/* Changes that take effect together at `frame` of engine_frames(), or at once if that has passed.
 * Gain and mute start on that sample of the input, and motion counts its time from it, provided
 * that they are queued ENGINE_LEAD frames early. They come in order of frame, from one thread,
 * which may be the audio thread. Their data must last until others have replaced them.
 *
 * False, with nothing queued, without engine_has_room(). An empty queue has room for
 * ENGINE_SCHEDULE_SIZE changes, and two more for each setting. */
enum { ENGINE_SCHEDULE_SIZE = 8192, ENGINE_LEAD = 160 };
bool engine_schedule(Engine *engine, const Change *changes, size_t count, uint64_t frame);
bool engine_has_room(const Engine *engine, size_t count);

/* --- Audio --------------------------------------------------------------------------------- */

/* AUDIO. Any number of frames. `inputs` has info->sources entries and `outputs` info->channels;
 * a NULL input is silence and a NULL output is skipped. Sets flush-to-zero while it runs.
 *
 * A leader's `outputs` go on with info->link_ports more. Those are a follower's `inputs`, and must
 * reach it unchanged. Of the changes sent to a follower, only the master's mute counts. */
void engine_process(Engine *engine, const float *const *inputs, float *const *outputs,
                    size_t frames);

/* AUDIO. The transport's time at the first frame of the next engine_process(). */
void engine_transport(Engine *engine, double seconds, bool rolling);

/* AUDIO. Frames until all input so far has left the loudspeakers, tails included. */
size_t engine_tail(const Engine *engine);

/* --- Readings, from any thread ------------------------------------------------------------- */

/* Frames processed so far. */
uint64_t engine_frames(const Engine *engine);

typedef struct {
    Vec position; /* where it is now, on its path or glide */
    float input;  /* peak before gain and mute, falling by about 20 dB a second */
    float level;  /* the same after them */
    bool heard;   /* its input has ever carried sound */
} SourceReading;

typedef struct {
    uint64_t limited;   /* frames in which a limiter held a channel down, summed over channels */
    uint64_t nonfinite; /* input samples replaced by silence */
    uint64_t pairs;     /* frames rendered, summed over active beam and loudspeaker pairs */
    uint64_t shortages; /* times that a source went without beams that it wanted */
    uint64_t designs;   /* filters designed in full, one for each beam */
    uint64_t filtered;  /* frames filtered, summed over beams */
} EngineCounters;

SourceReading engine_source(const Engine *engine, int id);
/* A channel's falling peak; 0 outside the engine's share. */
float engine_channel_level(const Engine *engine, int channel);
EngineCounters engine_counters(const Engine *engine);

typedef enum {
    STAGE_MOTION,
    STAGE_DRIVE,
    STAGE_RAMPS,
    STAGE_FILTERS,
    STAGE_SUM,
    STAGE_OUTPUTS,
    STAGE_COUNT
} EngineStage;

/* AUDIO. Each stage's share of the time so far, if options->profile was set. */
void engine_profile(const Engine *engine, double shares[STAGE_COUNT]);
