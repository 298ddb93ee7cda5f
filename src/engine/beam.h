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

    int pair_count;   /* in this engine's share */
    Pairs *pairs;     /* this tick's ramps, by tile */
    uint32_t *active; /* by tile */
    int64_t oldest;   /* the frames that are read at the tick's first frame */
    int64_t newest;

    float *planes;
    int64_t valid, head; /* the planes hold the frames between these, as far as they fit */

    Drive drive; /* the aim for the end of the tick */
} Beam;

/* A beam takes beam_size() of the arena, which must have that much. NULL without memory. */
size_t beam_size(const EngineTables *tables);
Beam *beam_new(const EngineTables *tables, Arena *arena);
void beam_release(Beam *beam);

/* The rest is real-time safe. */

/* Makes the next tick start at its aim, with nothing left of the signal before. */
void beam_stop(Beam *beam);

/* Lays the ramps from the last tick's end to `drive`, for the tick that starts at `frame`. The
 * beam is faded by `from` at its start and `to` at its end. Returns the frames that the tick will
 * filter. */
int beam_plan(Beam *beam, const EngineTables *tables, int64_t frame, float from, float to);

/* Fills the planes for the tick's first `frames`, which the input has taken. */
void beam_fill(Beam *beam, const EngineTables *tables, const Input *input, int frames);

/* Asks the processor for a beam's settings. Another thread may be working on it. */
void beam_prefetch(const Beam *beam, const EngineTables *tables);

/* The same for what beam_fill() will read and write next. */
void beam_prefetch_fill(const Beam *beam, const EngineTables *tables, const Input *input,
                        int frames);

/* A good guess at where in the ring a tile with active pairs starts to read. */
int beam_first_read(const Beam *beam, const EngineTables *tables, int tile);
