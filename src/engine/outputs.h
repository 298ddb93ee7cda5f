/* From the sums to the channels: test noise, live gains, calibration, master and limiter. */
#pragma once

#include "engine/fader.h"
#include "engine/tables.h"

typedef struct Outputs Outputs;

typedef struct {
    Fader gain, mute;
} Master;

/* A stretch of one tick, and where it goes. */
typedef struct {
    int64_t tick_start;
    int from, to;          /* frames of the tick */
    float *const *buffers; /* by channel of the share; any may be NULL */
    size_t offset;         /* into each buffer */
    float fall;            /* of the meters */
} Stretch;

/* NULL without memory. */
Outputs *outputs_new(const EngineTables *tables, int first_channel, int channels,
                     double ceiling_db);
void outputs_free(Outputs *outputs);

/* The rest is real-time safe. */

/* A change to the master, to a loudspeaker, or to the gain or mute of an array. */
void outputs_change(Outputs *outputs, const Change *change, const Moment *moment);

/* For machines that share it. It may be read or replaced between ticks. */
Master *outputs_master(Outputs *outputs);
/* The same for an array, from 0. */
Master *outputs_array(Outputs *outputs, int array);

/* Once for each stretch, before its tiles: moves the faders, and silences unused channels. */
void outputs_begin(Outputs *outputs, const Stretch *stretch);

/* On any thread. Returns the frames that were limited. */
unsigned outputs_finish(Outputs *outputs, int tile, float (*rows)[TICK], const Stretch *stretch);

/* Asks the processor for what that will write for one lane. */
void outputs_prefetch(const Outputs *outputs, int lane, const Stretch *stretch);

/* The most frames by which the outputs prolong a sound. */
int outputs_tail(const Outputs *outputs);

/* From any thread; `index` counts within the share. */
float outputs_level(const Outputs *outputs, int index);
