/* Plane waves from all round, which all sources share for their late reflections.
 *
 * Each wave is a track with a fixed pose, and sleeps while no reflection comes from its side. */
#pragma once

#include "engine/track.h"

typedef struct {
    FanGeometry geometry;
    int count;      /* FAN_WAVES, or 0 in a venue that also renders floor and ceiling */
    uint64_t awake; /* a bit for each wave */
    Track *waves;
    Arena histories;
} Fan;

/* How many waves this venue's fan has. */
int fan_size(const Venue *venue);

/* Takes the waves' beams from the pool for good. False without memory. */
bool fan_init(Fan *fan, const Steering *steering, VoiceScratch *scratch);
void fan_release(Fan *fan);

/* Metres from the reference within which a mirror source is too early for the fan. */
REALTIME double fan_nearest(const Fan *fan, const EngineTables *tables);

/* At each tick's start. */
REALTIME void fan_steer(Fan *fan, const Steering *steering);

/* Once the sources' tracks have rendered frames `from` to `to` of the tick: adds up their late
 * reflections, and wakes the waves that have sound. */
REALTIME void fan_feed(Fan *fan, const Steering *steering, const Track *sources, int source_count,
                       int from, int to);

/* The frame at which the input so far will have left the waves; 0 if they all sleep. */
REALTIME int64_t fan_end(const Fan *fan, const EngineTables *tables);

/* Puts all waves to sleep at the next tick. */
REALTIME void fan_silence(Fan *fan);
