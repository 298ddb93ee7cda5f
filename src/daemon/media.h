/* Keeps a stream for each source of the scene that has a file, and hands them to the audio thread.
 * Files that are asked for together start on the same frame. For the control thread. */
#pragma once

#include "daemon/audio.h"

typedef struct Media Media;

/* NULL without memory. */
Media *media_new(void);

/* After media_stop(). A reader that is stuck on its disk is left behind. */
void media_free(Media *media);

/* Brings source `id` in line with `source`, which is NULL for one that does not exist. A new file
 * starts at `seconds`; with `restart` so does one that is already playing. */
void media_set(Media *media, int id, const SceneSource *source, double rate, double seconds,
               bool restart);

/* Hands over what is ready, frees what is done with, and logs files that are too slow. True if it
 * should be called again within a few milliseconds. */
bool media_run(Media *media, Audio *audio, bool transport);

/* Drops every stream. The audio thread must have ended. */
void media_stop(Media *media);
