/* The course of a measurement: the loopback, quiet trials, and then each channel in turn. */
#pragma once

#include "model/fir_set.h"
#include "tool/channel_list.h"
#include "tool/measure_jack.h"

typedef struct {
    MeasureJack *jack;
    bool has_loopback;
    double sweep_seconds;
    double level_db;                       /* no sweep peaks above it */
    double trim_db[MAX_FILE_CHANNELS + 1]; /* by channel: 0 or less, on top of that */
    ChannelList wanted, subwoofers;
    FirSet *responses; /* measured channels are written here */

    ChannelList measured;
    /* Those of them that have a fault. */
    ChannelList unheard, clipped, distorted, noisy, broken;
} Measurement;

/* Shows its progress on stderr. False if it ended early; the channels that it measured hold. */
bool measure_run(Measurement *measurement, Error *error);
