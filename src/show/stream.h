/* What a source plays from the disk, read ahead into a lock-free ring: its sound, and after it the
 * files that the scene's events give it. Each stream has a reader thread of its own, so a file on
 * a slow disk holds up no other. Positions are frames, and keep growing when a file loops. */
#pragma once

#include "model/scene.h"
#include "model/sound.h"

#include <stdint.h>

/* Every start in the middle of a file, and every stop, is a fade this long. */
enum { SOUND_FADE_FRAMES = 512 };

/* A sound has faded out this long before a sharp change, which the engine makes up to a tick
 * early. */
enum { SOUND_GAP_FRAMES = 160 };

typedef struct Stream Stream;

/* What the reader does from now on. */
typedef struct {
    bool loop;
    const Scene *scene; /* NULL, or its `loop` and `file` events for the source are followed, */
    size_t next_event;  /* from this one on */
} StreamPlan;

typedef struct {
    int id;
    double rate;
    const Sound *sound; /* NULL is silence */
    int64_t sound_zero; /* the position of its first frame */
    int64_t scene_zero; /* and that of the scene's time 0 */
    uint64_t position;
    bool transport; /* positions are the transport's frames */
    StreamPlan plan;
} StreamOptions;

/* --- For the control thread ---------------------------------------------------------------- */

/* Returns at once. The reader keeps trying a file that cannot be opened, which is silent until
 * then. NULL without memory or threads. */
Stream *stream_open(const StreamOptions *options);

/* Once the audio thread has let go. It does not wait for the reader. Takes NULL. */
void stream_close(Stream *stream);

/* Waits for the readers of all closed streams to end, but not for one that is stuck. */
void streams_wait(void);

/* Takes effect after what has been read ahead. */
void stream_replan(Stream *stream, const StreamPlan *plan);

/* What is wrong with the file; empty if nothing is. False, and no text, if that has not changed
 * since the last call. */
bool stream_news(Stream *stream, Error *problem);

/* Whether the reader has fallen behind since the last call. */
bool stream_was_late(Stream *stream);

/* Of the present file; 0 until it is open, and infinite for a built-in signal. */
double stream_file_seconds(const Stream *stream);

/* --- For any thread; real-time safe but for stream_wait() ---------------------------------- */

uint64_t stream_position(const Stream *stream);
bool stream_follows_transport(const Stream *stream);

/* Frames in hand from the position on. */
size_t stream_available(const Stream *stream);

/* Whether it has enough in hand to start. */
bool stream_is_ready(const Stream *stream);

/* Until that many frames, at most MAX_PERIOD and a fade, are in hand. */
void stream_wait(const Stream *stream, size_t frames);

/* The position where its last sound ends, once the reader has come there; until then UINT64_MAX. */
uint64_t stream_end(const Stream *stream);

/* --- For the audio thread ------------------------------------------------------------------ */

bool stream_is_at_start(const Stream *stream);

/* Whether its first sound is `soft`. */
bool stream_starts_softly(const Stream *stream);

/* Copies frames that are in hand, without moving. */
void stream_peek(const Stream *stream, float *samples, size_t frames);

/* Moves on, even past what is in hand: a late file stays in time with the rest. */
void stream_advance(Stream *stream, size_t frames);

/* For a stream that starts later in its scene than it was opened for. */
void stream_set_scene_frame(Stream *stream, int64_t frame);

void stream_locate(Stream *stream, uint64_t position);
void stream_mark_late(Stream *stream);
