/* An engine's insides, for the files of this folder that make and run it. */
#pragma once

#include "engine/mailbox.h"
#include "engine/motion.h"
#include "engine/outputs.h"
#include "engine/reverb.h"
#include "engine/role.h"
#include "engine/track.h"
#include "engine/workers.h"

/* One thread's scratch space. */
typedef struct {
    _Alignas(64) float sums[TILE][TICK];
    const Beam **beams; /* those that reach the tile in hand */
    Work work;
    Stopwatch watch;
    uint64_t limited;
} Scratch;

typedef struct {
    _Atomic double x, y, z;
} SharedVec;

struct Engine {
    EngineInfo info;
    EngineTables *tables;
    Mailbox *mailbox;
    Outputs *outputs;
    Workers *workers;
    Scratch *scratches; /* by thread */
    Pool pool;
    Arena histories;
    Motion *motions; /* by source */
    Track *tracks;   /* the sources', then the reverberation's */
    int track_count;
    Pose waves[REVERB_WAVES];
    Acoustics acoustics;
    Space space;
    bool space_changed;
    Reverb *reverb;
    bool reverberant; /* in this tick */

    EngineRole role; /* all zero when alone */
    void *role_state;
    const Pose *agreed; /* by source: the role's, which take the place of the motions' poses */

    int64_t rendered; /* frames; up to LANES ahead of the caller */
    struct {
        double seconds; /* at `frame` of the caller */
        int64_t frame;
        bool rolling, located;
    } transport;

    /* The stretch in hand. */
    Stretch stretch;
    const float *const *inputs;
    size_t input_offset;
    const Beam **sounding;
    int sounding_count;

    int output_count; /* the channels, and a leader's link */
    /* By output: the group that the caller has taken only part of. */
    float *spare;
    float **spare_rows;

    _Atomic uint64_t frames, limited, nonfinite, pairs;
    SharedVec *positions; /* by source */
};
