/* One source from its input to its beams.
 *
 * A voice renders one epoch of the source's pose. When the epoch changes, a second voice fades in
 * and the first fades out. A track with nothing to play sleeps, and costs next to nothing. */
#pragma once

#include "engine/voice.h"

enum { VOICES = 2 };

typedef struct {
    Input input;
    int number;                 /* spreads the tracks' filter designs over the ticks */
    unsigned short design_lead; /* its pose's */
    bool awake;
    bool fixed;      /* its pose never changes, so it keeps its voice while it sleeps */
    int64_t onset;   /* the first frame of sound since it last slept */
    int64_t planned; /* the tick for which its beams are laid out */
    int64_t reach;   /* how far back they read */
    int current;     /* the voice that is, or is becoming, the source */
    int fade;        /* ticks of the crossfade that have begun */
    int jump_age;    /* ticks for which it has wanted a new voice; 0 if it wants none */
    bool alike;      /* the two voices add in phase */
    Voice voices[VOICES];
} Track;

/* Before the engine runs: gives a wave of the room's sound its one pose, and designs its filters.
 */
void track_fix(Track *track, const Steering *steering, VoiceScratch *scratch, const Pose *pose);

/* At the start of each tick: takes the pose for its end. */
REALTIME void track_steer(Track *track, const Steering *steering, const Pose *pose);

/* Whether it wants a new voice, and has no crossfade in progress. */
REALTIME static inline bool track_can_jump(const Track *track)
{
    return track->awake && track->jump_age > 0 && !voice_is_used(&track->voices[!track->current]);
}

/* Then starts that voice, and the crossfade. */
REALTIME void track_jump(Track *track, const Steering *steering, const Pose *pose);

/* Whether it sleeps although its input has taken sound in this tick. */
REALTIME static inline bool track_must_wake(const Track *track, int64_t tick_start)
{
    return !track->awake && track->input.last_sound > tick_start;
}

/* Then gives it a voice, for sound from the frame `onset` on. */
REALTIME void track_wake(Track *track, const Steering *steering, const Pose *pose, int64_t onset);

/* Once the input has taken frames `from` to `to` of the tick, on any thread: readies the beams. */
REALTIME void track_render(Track *track, VoiceScratch *scratch, int64_t tick_start, int from,
                           int to);

/* Asks the processor for what track_render() needs first. Another thread may be in that. */
REALTIME void track_prefetch(const Track *track, const EngineTables *tables);

/* The same for track_steer(). */
REALTIME void track_prefetch_steer(const Track *track);

/* Appends the beams that sound in this engine's share to `list`, and returns their number. */
REALTIME int track_list(const Track *track, SoundingBeam *list);

/* The frame at which the input so far will have left the beams. */
REALTIME int64_t track_end(const Track *track, const EngineTables *tables);
