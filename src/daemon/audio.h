/* The audio callback. It knows nothing of JACK, and never allocates, locks or logs.
 *
 * The control thread hands it a renderer by pointer, one at a time, and may free the one before
 * when the audio thread has settled on the new. */
#pragma once

#include "daemon/renderer.h"

/* One period, as the back end sees it. */
typedef struct {
    size_t frames;
    double time; /* of its start, by the back end's clock */
    uint32_t transport_frame;
    bool rolling;
    bool freewheeling; /* it has no deadline */
    float *(*buffer)(void *port, size_t frames);
} Cycle;

typedef struct {
    Player *player;
    /* The control thread writes these, */
    _Atomic(Renderer *) offered_renderer;
    atomic_bool stop; /* fade out for good */
    /* and reads these. */
    _Atomic(Renderer *) settled_renderer;
    atomic_bool silent; /* the fade out is over */
    _Atomic uint64_t cycles;
    /* When the player's frame 0 would have begun, by the back end's clock, if no cycle had been
     * lost. */
    _Atomic double origin;

    /* The rest is the audio thread's own. */
    Renderer *renderer, *outgoing;
    size_t warmed;  /* frames for which `renderer` has run unheard */
    size_t crossed; /* frames of the crossfade */
    size_t stopped; /* frames of the fade out */
    const float *live[MAX_SOURCES];
    const float *const *inputs;
} Audio;

/* NULL without memory. */
Audio *audio_new(void);
void audio_free(Audio *audio);

void audio_process(Audio *audio, const Cycle *cycle);
