/* The JACK client of `wfs measure`: plays a signal from one output, and records. */
#pragma once

#include "base/error.h"

typedef struct MeasureJack MeasureJack;

typedef struct {
    const char *input;              /* the microphone's port */
    const char *outputs;            /* a pattern for the playback ports; NULL for the interface's */
    const char *loop_out, *loop_in; /* the ends of the loopback; both NULL without one */
    const bool *wanted;             /* by channel, from 1 */
    int channels;
} MeasurePorts;

/* `*misnamed` tells a port that does not exist from a server that does not work. NULL on failure.
 */
MeasureJack *measure_jack_open(const MeasurePorts *ports, bool *misnamed, Error *error);
void measure_jack_close(MeasureJack *jack);

int measure_jack_rate(const MeasureJack *jack);
int measure_jack_period(const MeasureJack *jack);

/* Frames from a channel's output to the microphone's input, as JACK has been told them. */
int measure_jack_latency(const MeasureJack *jack, int channel);

/* Whether the microphone also feeds another client, which might play it back. */
bool measure_jack_input_is_shared(const MeasureJack *jack);

typedef struct {
    const float *signal;
    int signal_frames;
    int channel; /* 0 for none */
    float gain, loop_gain;
    int frames; /* to record */
    float *microphone, *loop;
    bool xrun; /* set if JACK reported one meanwhile */
} Take;

/* Returns once it is recorded. False, with the outputs silent, after an interrupt or if JACK
 * stops. */
bool measure_jack_take(MeasureJack *jack, Take *take, Error *error);
