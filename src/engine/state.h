/* An engine's insides, for the files of this folder that make and run it. */
#pragma once

#include "engine/beds.h"
#include "engine/fan.h"
#include "engine/filtering.h"
#include "engine/mailbox.h"
#include "engine/motion.h"
#include "engine/outputs.h"
#include "engine/reverb.h"
#include "engine/role.h"
#include "engine/track.h"
#include "engine/workers.h"

/* A beam's part in one tile. */
typedef struct {
    const float *planes;
    const Pairs *pairs;
    uint32_t active; /* in this engine's share */
    bool coarse;
} TileBeam;

/* One thread's scratch space. */
typedef struct {
    _Alignas(64) float sums[TILE][TICK];
    VoiceScratch voices;
    TileBeam *beams; /* those that reach the tile in hand */
    uint64_t limited;
} Scratch;

typedef struct {
    _Atomic double x, y, z;
} SharedVec;

struct Engine {
    EngineInfo info;
    EngineTables *tables;
    Mailbox *mailbox;
    Filtering *filtering;
    Outputs *outputs;
    Workers *workers;
    Scratch *scratches; /* by thread */
    Pool pool;
    Arena histories;
    Motion *motions; /* by source */
    Track *tracks;   /* the sources', then the reverberation's */
    int track_count;
    int beams_woken; /* in this tick, for starts.c */
    Fan fan;
    Acoustics acoustics;
    Space space;
    unsigned walls_serial, settings_serial; /* as in Steering */
    ArrayDelays delays;
    Beds *beds;
    Reverb *reverb;
    bool reverberant; /* in this tick */

    EngineRole role; /* all zero when alone */
    void *role_state;
    const Pose *agreed; /* by source: the role's, which take the place of the motions' poses */

    int64_t rendered; /* frames; up to LANES ahead of the caller */
    struct {
        double seconds; /* at `frame` of the caller */
        int64_t frame;
        unsigned short lead; /* as in Pose */
        bool rolling, located;
    } transport;

    /* The stretch in hand. */
    Stretch stretch;
    const float *const *inputs;
    size_t input_offset;
    SoundingBeam *sounding;
    int sounding_count;

    int output_count; /* the channels, and a leader's link */
    /* By output: the group that the caller has taken only part of. */
    float *spare;
    float **spare_rows;

    _Atomic uint64_t frames, limited, nonfinite, pairs, designs, filtered;
    SharedVec *positions; /* by source */
};

/* The pose that a track is to have at the end of the tick. */
REALTIME static inline const Pose *engine_pose(const Engine *engine, int track)
{
    if (track >= engine->info.sources) {
        return &engine->tracks[track].voices[0].pose;
    }
    return engine->agreed ? &engine->agreed[track] : &engine->motions[track].pose;
}

REALTIME static inline Steering engine_steering(Engine *engine, int64_t tick_start)
{
    return (Steering){.tables = engine->tables,
                      .space = &engine->space,
                      .walls_serial = engine->walls_serial,
                      .settings_serial = engine->settings_serial,
                      .delays = &engine->delays,
                      .pool = &engine->pool,
                      .tick_start = tick_start};
}
