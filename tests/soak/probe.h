/* Measures an engine's precision from its output. */
#pragma once

#include "show/player.h"

enum {
    RATE = 48000,
    SPEAKERS = 8,
    SHOW_SOURCES = 2,
    ORBIT_SOURCE = 3, /* beyond the show's, so that no recall restarts its path */
};

typedef struct {
    double arrival;     /* frames from an impulse into source 1 to the middle of its energy */
    double level_db;    /* that energy */
    double spurious_db; /* of a tone into ORBIT_SOURCE: the share that is over 60 Hz from it */
} Precision;

/* Starts the path of ORBIT_SOURCE, a whole number of whose laps fill an hour. */
bool probe_start_orbit(Engine *engine);

/* Source 1 must stand still, with no room. Takes about 12 s of the engine's time. */
Precision probe_measure(Player *player);
