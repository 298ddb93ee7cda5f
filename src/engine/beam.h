/* One filtered copy of a source, ready for the loudspeakers to read at their delays.
 *
 * The long delay that all loudspeakers share stays in the input's history. A beam filters that
 * history only as far as its earliest loudspeaker needs, so its planes span just the array. */
#pragma once

#include "engine/arena.h"
#include "engine/beam_filter.h"
#include "engine/input.h"
#include "engine/tables.h"

enum { BEAM_KEPT = 2 * LANES };

typedef struct {
    _Alignas(64) float filtered[BEAM_KEPT]; /* the last frames before `head` */
    BeamFilter filter;

    /* Where the last tick ended. Delays are in frames, after `base`. */
    double base;
    float *gain, *delay;
    bool running;
    bool driven;  /* `drive` has been set since then */
    bool still;   /* no delay or gain changed in that tick */
    bool arrived; /* its gains are those of the drive */
    float fade;

    int pair_count;      /* in this engine's share; 0 while it has nothing to play */
    Pairs *pairs;        /* this tick's ramps, by tile */
    uint32_t *active;    /* by tile: the pairs with a gain, in this engine's share or not */
    int active_count;    /* of those in this engine's share */
    bool audible;        /* some pair has a gain */
    int32_t least, most; /* the range of the pairs' reads, from the beam's base */
    int64_t oldest;      /* the frames that are read at the tick's first frame */
    int64_t newest;

    float *planes;
    bool coarse;         /* as in kernel.h */
    bool filling;        /* the planes are kept up to date */
    int64_t valid, head; /* they hold the frames between these, as far as they fit */
    int64_t onset;       /* the source is silent before this frame */

    Drive drive; /* the aim for the end of the tick */
} Beam;

/* What summing needs of a beam. A list of these stays in the cache, which the beams do not. */
typedef struct {
    const float *planes;
    const Pairs *pairs;
    const uint32_t *active;
    int pair_count;
    bool coarse;
} SoundingBeam;

REALTIME static inline SoundingBeam beam_sounding(const Beam *beam)
{
    return (SoundingBeam){beam->planes, beam->pairs, beam->active, beam->pair_count, beam->coarse};
}

typedef struct {
    int64_t start;  /* the tick's first frame */
    int64_t onset;  /* the source is silent before this frame, a multiple of LANES */
    float from, to; /* a fade of the whole beam, at the tick's start and end */
    bool halfway;   /* the drive is the aim for the end of the next tick */
} BeamTick;

/* A beam takes beam_size() of the arena, which must have that much. NULL without memory. */
size_t beam_size(const EngineTables *tables);
Beam *beam_new(const EngineTables *tables, Arena *arena);
void beam_release(Beam *beam);

/* Makes the next tick start at its aim, with nothing left of the signal before. */
REALTIME void beam_stop(Beam *beam);

/* Frames by which its drive delays every loudspeaker that has a gain, at least. */
REALTIME int64_t beam_least_delay(const Beam *beam, const EngineTables *tables);

/* Lays the ramps from the last tick's end to `drive`. Returns the frames that the tick will filter:
 * none while the beam has no gain, or the source's sound has yet to reach it. */
REALTIME int beam_plan(Beam *beam, const EngineTables *tables, const BeamTick *tick);

/* Fills the planes for the tick's first `frames`, which the input has taken. */
REALTIME void beam_fill(Beam *beam, const EngineTables *tables, const Input *input, int frames);

/* Asks the processor for a beam's settings. Another thread may be working on it. */
void beam_prefetch(const Beam *beam, const EngineTables *tables);

/* The same for what beam_fill() will read and write next. */
void beam_prefetch_fill(const Beam *beam, const EngineTables *tables, const Input *input,
                        int frames);
