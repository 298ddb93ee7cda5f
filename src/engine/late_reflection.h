/* A reflection beyond the first order. It is the source, delayed, scaled and filtered, and is added
 * to the nearest plane wave of the fan (fan.h). So it costs one pair, and not half of the array. */
#pragma once

#include "drive/space.h"
#include "engine/input.h"
#include "engine/tables.h"

/* 7.5 degrees apart, so a reflection is at most half of that from its true direction. */
enum { FAN_WAVES = 48 };

typedef struct {
    Vec towards[FAN_WAVES]; /* from the reference to where each wave comes from */
    double base;            /* metres: when the waves reach the reference */
} FanGeometry;

/* A share of the reflection that goes to one wave, as a ramp over the tick. */
typedef struct {
    int wave;
    float from, to;
} FanSend;

typedef struct {
    _Alignas(64) float signal[TICK]; /* for this tick */
    Shaper shaper;
    ShaperResponse design;
    float band_db[BANDS]; /* of the design */
    int filter_ticks;     /* left until the shaper is at the design */

    Reflection aim;
    double delay; /* frames, where the last tick ended */
    float gain;
    bool running;
    bool sounding; /* in this tick */

    /* This tick's ramp, as in Pairs. */
    int64_t start;
    int32_t phase, step;
    float first_gain, slope;

    FanSend sends[2]; /* to the nearest wave, and to the one before while that fades out */
    int turn_ticks;   /* left of that fade */
} LateReflection;

/* The source of some late reflections, in one tick. */
typedef struct {
    const Space *space;
    const Pose *pose;
    bool moved;
    bool refit; /* the filters may take up a new distance or new air */
    int64_t tick_start;
    int64_t onset;  /* the source is silent before this frame */
    float from, to; /* the crossfade's gain at the tick's start and end */
} LateSource;

/* One thread's scratch space. Clearing it whole for each reflection would cost as much as the mix.
 */
typedef struct {
    _Alignas(64) float delayed[1][TICK];
    Pairs pairs; /* only the first is used */
} LateScratch;

/* Frames of delay below which a late reflection cannot be on time. */
enum { LATE_LEAST_DELAY = FARROW_DELAY + 2 };

/* Once a tick, for the space's late reflection `index`. Returns how many frames back it reads. */
REALTIME int64_t late_plan(LateReflection *late, const EngineTables *tables, const FanGeometry *fan,
                           const LateSource *source, int index);

/* Asks the processor for what late_render() will need. */
REALTIME void late_prefetch(const LateReflection *late, const Input *input);

/* If it is sounding, sets frames `from` to `to` of its signal. */
REALTIME void late_render(LateReflection *late, const EngineTables *tables, LateScratch *scratch,
                          const Input *input, int from, int to);
