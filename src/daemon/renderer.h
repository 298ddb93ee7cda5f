/* An engine with the ports and scratch memory that the audio thread needs to run it. A reload
 * builds a second renderer and fades over to it. */
#pragma once

#include "daemon/setup.h"
#include "show/player.h"

/* The kinds of port, in the order of a renderer's list. */
typedef enum { SIDE_INPUT, SIDE_RECEIVE, SIDE_MONITOR, SIDE_OUTPUT, SIDE_SEND, SIDE_COUNT } Side;

static inline bool side_is_input(Side side)
{
    return side == SIDE_INPUT || side == SIDE_RECEIVE;
}

typedef struct {
    int first, count; /* their numbers */
    int index;        /* of the first, in the renderer's list */
} Ports;

typedef struct {
    Engine *engine;
    EngineInfo info;
    Binaural *monitor; /* or NULL */
    Ports sides[SIDE_COUNT];
    int port_count;
    void **ports;           /* the back end's */
    int heard, heard_count; /* the ports that fade: the monitor's and the outputs */
    int delay;              /* frames that the outputs wait for other machines */

    /* The audio thread's. */
    float **buffers; /* by port: its memory in this cycle */
    float **targets; /* by port: where this chunk is */
    float *scratch;  /* FEED_FRAMES for each port that is heard */
    float *waiting;  /* a ring of `delay` frames for each channel */
    int waited;
} Renderer;

/* Slow. The ports are left for the back end to fill in. The setup's layout outlives the renderer.
 */
Renderer *renderer_new(const Setup *setup, double rate, int priority, Error *error);
void renderer_free(Renderer *renderer);

/* Frames from a side's inputs to its ports. */
int renderer_latency(const Renderer *renderer, Side side);

/* Audio thread. Points the targets at the ports' memory, `offset` frames into the cycle. */
void renderer_aim(Renderer *renderer, size_t offset);

/* Audio thread. Renders at most FEED_FRAMES into the targets. A follower ignores `sources`. */
void renderer_run(Renderer *renderer, const float *const *sources, size_t frames);
