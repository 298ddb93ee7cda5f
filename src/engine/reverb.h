/* A room's reverberation: the sources feed one network, whose outputs play as plane waves from
 * all round. It sleeps while it has nothing to play. */
#pragma once

#include "drive/drive.h"
#include "dsp/fdn.h"
#include "engine/input.h"
#include "engine/tables.h"

enum { REVERB_WAVES = FDN_OUTPUTS };

typedef struct Reverb Reverb;

/* NULL without memory. */
Reverb *reverb_new(const EngineTables *tables, int sources);
void reverb_free(Reverb *reverb);

/* The rest is real-time safe. */

Pose reverb_pose(int wave);

/* When the room goes, what is already ringing dies away. */
void reverb_set(Reverb *reverb, const Acoustics *acoustics);

/* False if the calls below can be left out for this tick. Call it once, at the tick's start. */
bool reverb_begin(Reverb *reverb, int64_t tick_start);

/* Once a tick for each source, counting from 0. */
void reverb_steer(Reverb *reverb, int source, const Pose *pose, const Input *input,
                  int64_t tick_start);

/* For frames `from` to `to` of the tick: adds each source once its input has taken them, and then
 * gives the waves' signals, or NULL for silence. */
void reverb_feed(Reverb *reverb, int source, const Input *input, int64_t tick_start, int from,
                 int to);
const float (*reverb_run(Reverb *reverb, int64_t tick_start, int from, int to))[TICK];

/* The frame by which a sound that leaves a source's input before `last_sound` has died away. */
int64_t reverb_end(const Reverb *reverb, int source, int64_t last_sound);
