/* One source from its input to its beams. Real-time safe.
 *
 * A voice renders one epoch of the source's pose. When the epoch changes, a second voice fades in
 * and the first fades out. A track with nothing to play sleeps, and costs next to nothing. */
#pragma once

#include "drive/beams.h"
#include "engine/pool.h"
#include "engine/stopwatch.h"

enum { VOICES = 2 };

typedef struct {
    Pose pose;
    Vec velocity;  /* metres a tick */
    bool moved;    /* since the beams were last driven */
    bool stale;    /* since their filters were last designed */
    Pose designed; /* for which they were */
    double leeway; /* metres that it may move from there */
    int stride;    /* intervals from that design to the next */
    BeamPlan plan; /* no beams while the voice is unused */
    int wanted;    /* the beams that it would have if there were no end to them */
    Beam *beams[MAX_BEAMS];
} Voice;

typedef struct {
    Input input;
    int number; /* spreads the tracks' filter designs over the ticks */
    bool awake;
    int64_t planned; /* the tick for which its beams are laid out */
    int64_t reach;   /* how far back they read */
    int current;     /* the voice that is, or is becoming, the source */
    int fade;        /* ticks of the crossfade that have begun */
    bool alike;      /* the two voices add in phase */
    Voice voices[VOICES];
} Track;

/* What all tracks share while they are steered, which is one at a time. */
typedef struct {
    const EngineTables *tables;
    const Space *space;
    Pool *pool;
    int64_t tick_start;
} Steering;

/* At the start of each tick: takes the pose for its end. */
void track_steer(Track *track, const Steering *steering, const Pose *pose);

/* Whenever the input has taken more: gives the track its beams if there is sound. */
void track_wake(Track *track, const Steering *steering, const Pose *pose);

/* After the input has taken the tick's first `frames`, on any thread: readies the beams. */
void track_render(Track *track, const EngineTables *tables, Work *work, Stopwatch *watch,
                  int64_t tick_start, int frames);

/* Asks the processor for what track_render() needs first. Another thread may be in that. */
void track_prefetch(const Track *track, const EngineTables *tables);

/* The same for track_steer(). */
void track_prefetch_steer(const Track *track);

/* Appends the beams that sound in this engine's share to `list`, and returns their number. */
int track_list(const Track *track, const Beam **list);

/* The frame at which the input so far will have left the beams. */
int64_t track_end(const Track *track, const EngineTables *tables);
