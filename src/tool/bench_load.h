/* A working load for the engine, and its timing. */
#pragma once

#include "engine/engine.h"

typedef enum {
    SIGNAL_NOISE,
    SIGNAL_SILENCE,
    SIGNAL_TAILS, /* bursts that die away through the denormal numbers */
} LoadSignal;

/* Every source circles the reference at about 2 m/s, moved 100 times a second. Three in four are
 * behind the array, and the rest inside it. */
typedef struct {
    const Layout *layout;
    const Scene *scene; /* gives the acoustics, and all but the position of each source */
    EngineOptions engine;
    int period;
    double seconds;
    LoadSignal signal;
    bool paced; /* rests between periods, as under JACK */
    bool cues;  /* times them too */
} Load;

/* What can happen to all sources at once, while they go on moving. */
typedef enum {
    CUE_NONE,
    CUE_JUMP,  /* to the other side */
    CUE_START, /* after a silence */
    CUE_AIR,   /* the humidity changes */
    CUE_ROOM,  /* the walls move */
    CUE_FADE,
    CUE_COUNT
} LoadCue;

/* Seconds for a period, from a cue until its sound has settled. Each cue is repeated, and each
 * block counts with its least time, which leaves out the interruptions by other programs. */
typedef struct {
    double mean, worst; /* 0 if the cue was not timed */
} CueTiming;

typedef struct {
    EngineInfo info;
    double build;               /* seconds to make the engine */
    double mean, rare, worst;   /* seconds for a period; `rare` is the 99.9th percentile */
    double cpu;                 /* seconds for a period, over all threads */
    double pairs;               /* active at a time, on average */
    double stages[STAGE_COUNT]; /* shares of the time, if engine.profile is set */
    uint64_t shortages;         /* as in EngineCounters */
    CueTiming cues[CUE_COUNT];
} Timing;

bool load_time(const Load *load, Timing *timing, Error *error);
