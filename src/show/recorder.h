/* Records a show as a scene. Motion is sampled as it is rendered, whatever caused it, and becomes
 * splines; other changes to sources and the master become events. */
#pragma once

#include "show/show.h"

/* How often recorder_sample() wants to be called. */
#define RECORDER_POLL_SECONDS 0.007

typedef struct Recorder Recorder;

/* Starts now. NULL without memory. */
Recorder *recorder_new(Show *show, const char *name);
void recorder_free(Recorder *recorder);
const char *recorder_name(const Recorder *recorder);

void recorder_note(Recorder *recorder, const Change *change);

void recorder_sample(Recorder *recorder);

/* The recording so far, for scene_free(). NULL without memory. */
Scene *recorder_scene(Recorder *recorder);
