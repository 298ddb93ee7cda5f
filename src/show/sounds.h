/* Keeps a stream for each source that plays from the disk. For the files of src/show only. */
#pragma once

#include "show/show_state.h"

/* For a CHANGE_SOUND in a scene that stands at `seconds`, with `played` of its events done. NULL if
 * the source needs no stream, or none can be had. */
Stream *sounds_open(Show *show, const Change *change, bool loop, const Timeline *timeline,
                    size_t played, double seconds);

/* Gives a source a new stream for its present sound, to be sent with it. Sources that start
 * together must be given the same `now`, by show_clock(), or a bed's channels fall out of step. */
void sounds_renew(Show *show, int id, double now);

/* Tells a source's stream of a new `loop` or scene. */
void sounds_replan(Show *show, int id);

/* `stream`, which may be NULL, now belongs to the source's present sound. */
void sounds_adopt(Show *show, int id, Stream *stream);

/* Whether all unsent streams can start. */
bool sounds_are_ready(const Show *show);

/* Tells the host of files that are faulty or too slow. */
void sounds_report(Show *show);

/* The audio thread must have ended. */
void sounds_close(Show *show);
