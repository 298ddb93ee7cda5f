/* Turns a source's steps, glides and paths into one smooth pose for each tick. Real-time safe. */
#pragma once

#include "drive/drive.h"
#include "engine/fader.h"
#include "engine/send_faders.h"
#include "engine/smoother.h"
#include "model/path.h"

/* What all sources share in one tick. */
typedef struct {
    const Venue *venue;
    const Acoustics *acoustics;
    double rate;
    int64_t end;      /* the frame for which the pose is wanted */
    double lead;      /* frames from the input to the loudspeakers, besides the travel of sound */
    double transport; /* its time at `end`, in seconds */
    bool located;     /* the transport has jumped */
    bool fresh;
} Tick;

typedef struct {
    Source source; /* as last set */
    Pose pose;
    Vec velocity; /* metres a tick */

    Glide place, aim;
    Smoother position, direction;
    Smoother levels; /* near, rolloff, room */
    Smoother width, pattern, delay;
    Vec fixed_direction; /* unless zero, the pose has this in place of the source's own */
    double recent_step;  /* the controller's usual stride, fading */
    bool jump;
    bool sharp; /* in the next tick its settings are not smoothed */

    const Path *path;
    double path_zero; /* the frame at which its time is 0 */
    double path_time; /* as last used */
    bool transport;

    SendFaders sends;
} Motion;

void motion_init(Motion *motion);

void motion_change(Motion *motion, const Change *change, const Moment *moment);

/* For a CHANGE_PATH that holds from `frame` of the input. */
void motion_follow(Motion *motion, const Change *change, int64_t frame, double rate);

/* Makes the pose jump to this direction and stay there. Zero gives
 * it back the source's own. */
void motion_fix_direction(Motion *motion, Vec direction);

/* The source's own direction, smoothed. */
Vec motion_heading(const Motion *motion);

/* Moves `pose` on to the end of the tick. */
void motion_advance(Motion *motion, const Tick *tick);
