/* The beams and late reflections that render a source between two jumps. */
#pragma once

#include "drive/beams.h"
#include "engine/pool.h"
#include "engine/stopwatch.h"

/* The arrays' live delays, on top of the layout's. */
typedef struct {
    unsigned serial; /* changes with them */
    double metres[MAX_ARRAYS];
} ArrayDelays;

/* What all voices share while they are steered, which is one at a time. */
typedef struct {
    const EngineTables *tables;
    const Space *space;
    unsigned walls_serial;    /* changes when the walls move */
    unsigned settings_serial; /* changes with all else outside a pose that a drive depends on */
    const ArrayDelays *delays;
    Pool *pool;
    int64_t tick_start;
} Steering;

/* What one thread needs to render voices. */
typedef struct {
    LateScratch late;
    const EngineTables *tables;
    const FanGeometry *fan;
    Work work;
    Stopwatch watch;
    uint64_t designs;  /* beams whose filter it designed in full */
    uint64_t filtered; /* frames that it filtered, summed over beams */
} VoiceScratch;

/* A new voice has no filters. Their design is costly, so starts.h says when it may be done. */
typedef enum {
    START_WAITING,      /* not yet; if its sound comes due, it starts with a quick design */
    START_IF_DUE,       /* the same, but with a full design */
    START_IN_THIS_TICK, /* with a full design */
    START_DONE,
} VoiceStart;

/* The latest design of the filters of one BeamPart. */
typedef struct {
    bool stale;    /* something has changed since */
    int stride;    /* then the next is due on a multiple of this many intervals */
    int age;       /* intervals since, up to a limit */
    double leeway; /* metres that the source may move from `pose` */
    Pose pose;
} PartDesign;

typedef struct {
    Pose pose;
    Vec velocity;     /* metres a tick */
    Vec acceleration; /* its change in a tick */
    Vec foreseen;     /* while `ahead`: the position that the beams were driven for */
    bool ahead;       /* the last tick drove them for the end of this one */
    bool moved;       /* since the beams were last driven for the true pose */
    bool only_moved;  /* in this tick, nothing has changed but the position */
    bool leaving;     /* it fades out, and keeps the filters that it has */
    VoiceStart start;
    int64_t due; /* until it has started: the frame at which its first loudspeaker plays */
    unsigned walls_serial, settings_serial;
    double lead; /* metres by which it plays earlier than its pose says */

    PartDesign designs[BEAM_PARTS];
    int wanted;      /* the beams that it would have if the pool had no limit */
    int late_wanted; /* the same for late reflections */
    int late_count;
    ArrayDelays delays; /* that it plays with */
    BeamPlan plan;      /* no beams while the voice is unused */
    Beam *beams[MAX_BEAMS];
    Drive *drives[MAX_BEAMS]; /* the beams' */
    LateReflection *late[MAX_REFLECTIONS];
} Voice;

/* A voice's part in one tick. */
typedef struct {
    int64_t start;  /* the tick's first frame */
    int64_t turn;   /* counts ticks, from a different number for each source */
    int64_t onset;  /* the source is silent before this frame */
    float from, to; /* the crossfade's gain at the tick's start and end */
} VoiceTick;

REALTIME static inline bool voice_is_used(const Voice *voice)
{
    return voice->plan.count > 0;
}

/* Takes at most `most` beams from the pool, and leaves the voice at START_WAITING. */
REALTIME void voice_begin(Voice *voice, const Steering *steering, const Pose *pose, int most);
/* Gives them back. */
REALTIME void voice_end(Voice *voice, Pool *pool);
/* Stops the beams but keeps them, and their design. */
REALTIME void voice_pause(Voice *voice);

/* Whether the voice went short of beams, and the pool now has all that it wants. */
REALTIME bool voice_can_improve(const Voice *voice, const Pool *pool);

/* Once a tick. A pose of a later epoch is not followed: the voice then keeps its speed, because a
 * sudden stop would be heard. */
REALTIME void voice_steer(Voice *voice, const Steering *steering, const Pose *pose);

/* For a voice that cannot be replaced by another: moves its arrays' delays towards the engine's by
 * at most so many metres. */
REALTIME void voice_follow_delays(Voice *voice, const Steering *steering, double most);

/* Drives the beams and designs their filters, without starting them. */
REALTIME void voice_design(Voice *voice, VoiceScratch *scratch);

/* Once a tick, on any thread: lays the ramps. Returns how many frames back it reads the source. */
REALTIME int64_t voice_plan(Voice *voice, VoiceScratch *scratch, const VoiceTick *tick);

/* Filters the source for a stretch, once the input has taken it. */
REALTIME void voice_fill(Voice *voice, VoiceScratch *scratch, const Input *input, int from, int to);

/* The ticks after which the timing of designs repeats. */
REALTIME int voice_design_cycle(const EngineTables *tables);
