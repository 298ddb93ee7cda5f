/* One change to a running show. Controllers, scenes and recordings all come down to these. */
#pragma once

#include "model/path.h"
#include "model/source.h"

typedef enum {
    CHANGE_SOURCE,          /* `key` of source `index` becomes `value` */
    CHANGE_MASTER_GAIN_DB,  /* value.x */
    CHANGE_MASTER_MUTE,     /* value.x is 0 or 1 */
    CHANGE_SPEAKER_GAIN_DB, /* value.x, on top of the layout's gain for channel `index` */
    CHANGE_SPEAKER_MUTE,    /* value.x is 0 or 1 */
    CHANGE_SPEAKER_TEST,    /* value.x seconds of quiet noise; 0 stops it */
} ChangeKind;

typedef struct {
    ChangeKind kind;
    int index; /* a source's id or a channel, from 1 */
    SourceKey key;
    Vec value; /* already checked */
    /* Above 0, a position, direction, source gain, source mute or master gain glides for this
     * long. At 0 the engine smooths the step. A position ends the source's path and glide. */
    double seconds;
    Easing easing;
} Change;
