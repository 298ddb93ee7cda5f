/* The audio callback. It knows nothing of JACK, and never allocates, locks, logs or waits.
 *
 * The control thread hands it a deck or a playlist by pointer, one of each at a time, and may free
 * or reuse the one before when the audio thread has settled on the new. */
#pragma once

#include "daemon/feed.h"

/* Which sources play files. */
typedef struct {
    Stream *streams[MAX_SOURCES];
    bool transport; /* they follow the transport */
} Playlist;

/* One period, as the back end sees it. */
typedef struct {
    size_t frames;
    double time; /* of its start, by the back end's clock */
    uint32_t transport_frame;
    bool rolling;
    float *(*buffer)(void *port, size_t frames);
} Cycle;

/* Starts zeroed. */
typedef struct {
    /* The control thread writes these, */
    _Atomic(Deck *) offered_deck;
    _Atomic(const Playlist *) offered_playlist;
    atomic_bool stop; /* fade out for good */
    /* and reads these. */
    _Atomic(Deck *) settled_deck;
    _Atomic(const Playlist *) settled_playlist;
    atomic_bool silent; /* the fade out is over */
    _Atomic uint64_t cycles;

    /* The rest is the audio thread's own. */
    Deck *deck, *outgoing;
    size_t warmed;    /* frames for which `deck` has run unheard */
    size_t crossed;   /* frames of the crossfade */
    size_t stopped;   /* frames of the fade out */
    bool follow;      /* streams follow the transport */
    uint64_t located; /* the transport's frame, which does not wrap as JACK's does */
    const float *live[MAX_SOURCES], *inputs[MAX_SOURCES];
    Feed feeds[MAX_SOURCES];
} Audio;

void audio_process(Audio *audio, const Cycle *cycle);

/* For a transport that is about to roll from `frame`: true once the files are ready there. */
bool audio_locate(Audio *audio, uint32_t frame);
