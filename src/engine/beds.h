/* Ambisonic beds. A bed is a run of sources of type `ambix` or `fuma`, one for each channel. Their
 * signals are mixed, in place, into those of its virtual loudspeakers, and from there on each
 * source is a plain plane wave. A bed with more channels than virtual loudspeakers leaves its last
 * sources silent. */
#pragma once

#include "base/realtime.h"
#include "engine/motion.h"
#include "engine/track.h"

typedef struct Beds Beds;

/* For an engine with these motions and tracks, `sources` of each. NULL without memory. */
Beds *beds_new(const EngineTables *tables, Motion *motions, Track *tracks, int sources);
void beds_free(Beds *beds);

/* After a change to this key of any source. */
REALTIME void beds_note_change(Beds *beds, SourceKey key);

/* In each tick, after its changes and before the motions advance: finds the beds, and points their
 * sources at the virtual loudspeakers. */
REALTIME void beds_steer(Beds *beds, int64_t tick_start);

/* Once all inputs have taken the tick's frames from `from` to `to`: mixes them. */
REALTIME void beds_mix(Beds *beds, int64_t tick_start, int from, int to);
