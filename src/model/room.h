/* The room that a scene plays in, and its air. Plain data. */
#pragma once

#include "model/vec.h"

#include <stdbool.h>

enum {
    ROOM_BANDS = 7, /* octaves from 125 Hz to 8 kHz */
    MAX_ROOM_ORDER = 4,
    MAX_REFLECTIONS = 48,
};

#define MAX_T60 30.0

typedef struct {
    Vec size;   /* of the shoebox; all zero for reverberation without walls */
    Vec center; /* from the reference */
    double absorption[ROOM_BANDS];
    double t60[ROOM_BANDS]; /* all zero for no reverberation; negative to follow from the walls */
    double predelay_ms;     /* from the direct sound; negative to follow from the size */
    int order;
    int reflections; /* the most for one source */
    bool present;
} Room;

typedef struct {
    double temperature; /* degrees Celsius */
    double humidity;    /* percent */
    bool present;
} Air;

/* Not present, with every default. */
Room room_default(void);
Air air_default(void);

/* The rest is real-time safe. */

static inline bool room_has_walls(const Room *room)
{
    return room->present && room->size.x > 0;
}

/* Seconds; 0 if the room does not reverberate. */
double room_t60(const Room *room, int band);
double room_predelay(const Room *room);

/* Metres from a source at which its direct sound is as loud as its reverberation. */
double room_critical_distance(const Room *room);

/* ISO 9613-1, at the pressure of sea level. */
double air_db_per_metre(const Air *air, double hz);
