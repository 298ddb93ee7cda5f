/* A show is a table of settings, and a change gives one of them a new value. Controllers, scenes
 * and recordings all come down to changes. Everything here is real-time safe. */
#pragma once

#include "model/glide.h"
#include "model/sends.h"
#include "model/source.h"

/* change_kinds has a row for each. */
typedef enum {
    CHANGE_SOURCE, /* `key` of source `index` */
    CHANGE_MASTER_GAIN_DB,
    CHANGE_MASTER_MUTE,
    CHANGE_SPEAKER_GAIN_DB, /* on top of the layout's gain for channel `index` */
    CHANGE_SPEAKER_MUTE,
    CHANGE_SPEAKER_TEST,  /* seconds of quiet noise; 0 stops it */
    CHANGE_ARRAY_GAIN_DB, /* on top of the layout's gain for array `index` */
    CHANGE_ARRAY_MUTE,
    CHANGE_ARRAY_DELAY_MS, /* on top of the layout's */
    CHANGE_SOLO,           /* while any source has it, the others are silent */
    CHANGE_SAFE,           /* recalls leave the source alone */
    CHANGE_GROUP_GAIN_DB,  /* of a source: what the gains of its groups add up to */

    /* These carry `data`. */
    CHANGE_PATH,        /* a Path, in place of the source's position; value.x is 1 for transport */
    CHANGE_ACOUSTICS,   /* Acoustics */
    CHANGE_FILTERS,     /* a source's Filters; NULL for none */
    CHANGE_SENDS,       /* a source's Sends */
    CHANGE_SOUND,       /* a Sound, or NULL for the JACK input; value.x is its transport time 0 */
    CHANGE_SCENE,       /* a Timeline */
    CHANGE_NAME,        /* of a source: text */
    CHANGE_FILTER_FILE, /* from which a source's Filters are read: text; NULL for none */
    CHANGE_MEMORY,      /* a SourceMemory */
    CHANGE_GROUPS,      /* Groups */
    CHANGE_CUE,         /* the name of the last recall: text */
    CHANGE_BEFORE_RECALL, /* what recall_revert() goes back to; NULL for nothing */
    CHANGE_RECORDING,     /* the name of the recording: text; NULL for none */

    CHANGE_LISTENER, /* ADM-OSC's listener: `key` 0 is its place, and 1 its angles */
    CHANGE_KIND_COUNT
} ChangeKind;

enum { ALL_AXES = 7 };

typedef struct {
    ChangeKind kind;
    int index; /* a source's id, a channel or an array, from 1; 0 for a kind with one setting */
    SourceKey key;
    Vec value;      /* already checked; a number or a flag is its x */
    double seconds; /* above 0, it glides for this long; at 0 the engine smooths the step */
    Easing easing;
    bool sharp;    /* the step is not smoothed, because the source's sound starts with it */
    bool resumed;  /* the glide comes from `from`, and not from where the setting is */
    bool indirect; /* it follows from a command, but is not the value that was sent */
    unsigned char kept_axes; /* of a position: a bit for each axis that was not given */
    double elapsed;          /* seconds of its glide, path, sound or events that have passed */
    Vec from;                /* as change_target() gives it */
    /* Of a sound: the file before it fades out for this long, while the source's gain glides to so
     * many times what it was. At 0 seconds the fade is only long enough not to click. */
    float crossfade_seconds, crossfade_gain;
    const void *data; /* shared memory */
} Change;

typedef enum { FOR_SHOW, FOR_EACH_SOURCE, FOR_EACH_CHANNEL, FOR_EACH_ARRAY } ChangeScope;
typedef enum { NEEDED_BY_ENGINE, NEEDED_BY_PLAYER, NEEDED_BY_SHOW } ChangeReach;

typedef struct {
    const char *owner; /* as in /wfs/OWNER/N/NAME; NULL for a setting that follows from others */
    ChangeScope scope;
    int keys; /* settings for each index */
    ChangeReach reach;
    const Param *param; /* by key: name and range; NULL for a kind without a plain value */
} ChangeKindInfo;

extern const ChangeKindInfo change_kinds[CHANGE_KIND_COUNT];

/* NULL for a kind without a plain value. */
const Param *change_param(const Change *change);

/* A slot is a setting's place in a table for so many sources and channels. */
int change_slot_count(int sources, int channels);
/* Negative if the table has no such setting. A path has the slot of its source's position. */
int change_slot(const Change *change, int sources, int channels);

/* The inverse: the kind, index and key of a slot. */
Change change_at_slot(int slot, int sources, int channels);

/* Whether `seconds` means anything to it. */
bool change_glides(const Change *change);

/* Its value in the terms in which it glides: a gain or a mute as a factor, and a direction as a
 * unit vector. */
Vec change_target(const Change *change);

/* The inverse: the value that stands for a point of its glide. */
Vec change_value_at(const Change *change, Vec point);

/* Whether it sets a source's sound or its `loop`. */
static inline bool change_concerns_file(const Change *change)
{
    return change->kind == CHANGE_SOUND ||
           (change->kind == CHANGE_SOURCE && change->key == KEY_LOOP);
}

/* Its glide, if it takes effect at `time` while the setting is at `present`. Time is counted in
 * 1 / `rate` seconds. */
Glide change_glide(const Change *change, Vec present, double time, double rate);
