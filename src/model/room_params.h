/* What can be set on the room and the air, and the one table that describes it to JSON, OSC and
 * the page. */
#pragma once

#include "model/scene.h"

typedef enum {
    ROOM_PARAM_SWITCH,
    ROOM_PARAM_NUMBER,
    ROOM_PARAM_WHOLE,
    ROOM_PARAM_VECTOR,
    ROOM_PARAM_OCTAVES, /* one number for all, or a list from 125 Hz whose last holds for the rest
                         */
} RoomParamType;

typedef struct {
    const char *part; /* "room" or "air" */
    const char *name; /* NULL for the part's switch, which comes before its keys */
    RoomParamType type;
    bool optional;    /* its default is no value */
    bool zero_is_off; /* a single 0 is allowed, although it is below `low` */
    size_t offset;    /* into Acoustics */
    double low, high; /* of each number */
} RoomParam;

enum { ROOM_PARAM_COUNT = 11 };
extern const RoomParam room_params[ROOM_PARAM_COUNT];

/* Returns how many numbers it has: 0 for an optional one that is not set. */
int room_param_get(const Acoustics *acoustics, const RoomParam *param, double values[ROOM_BANDS]);

/* With no values it restores the default. A failure changes nothing. The message gives the cause
 * and the cure, but not the key. */
bool room_param_set(Acoustics *acoustics, const RoomParam *param, const double *values, int count,
                    Error *error);

/* Whether the keys fit together. If not, `key` is the one to blame, or NULL for the whole room. */
bool room_check(const Room *room, const char **key, Error *error);
