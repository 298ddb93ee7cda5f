/* Records a show as a scene. Motion, whatever causes it, becomes splines; other changes to sources
 * and the master become events. It follows the show's settings and clock, so its result does not
 * depend on how often it is called, nor on whether JACK freewheels. */
#pragma once

#include "show/show.h"

typedef struct Recorder Recorder;

/* Shared memory: what had been recorded at some moment. */
typedef struct Recording Recording;

/* Starts now. NULL without memory. */
Recorder *recorder_new(Show *show, const char *name);
void recorder_free(Recorder *recorder);
const char *recorder_name(const Recorder *recorder);

/* After each change that the show has made. */
void recorder_note(Recorder *recorder, const Change *change);

/* Records the motion up to a time of show_clock() before which all has been noted. False once the
 * recording is as large as a scene can be; it then takes no more. */
bool recorder_run(Recorder *recorder, double time);

/* NULL without memory. */
Recording *recorder_take(Recorder *recorder);

/* Slow, and for any thread. For scene_free(); NULL without memory. */
Scene *recording_scene(Recording *recording);
