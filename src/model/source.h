/* What can be set on a source, and the one table that describes it to JSON, OSC and the page. */
#pragma once

#include "base/error.h"
#include "model/vec.h"

typedef enum {
    SOURCE_POINT,
    SOURCE_PLANE,
    /* The rest are for beds, and like a plane wave have only a direction. */
    SOURCE_CENTER,
    SOURCE_LFE,
    SOURCE_AMBIX,
    SOURCE_FUMA,
} SourceType;
typedef enum {
    METHOD_WFS,
    METHOD_OPSI,
    METHOD_PAN,
    METHOD_HOA,
    METHOD_SDM,
    METHOD_AUTO,
    METHOD_COUNT
} Method;

/* Plain data: it is copied between threads. Names, files and paths are in SceneSource. */
typedef struct {
    Vec position;
    Vec direction; /* where a plane wave travels or a point source faces; all zero for none */
    double gain_db;
    double room_db;
    double width;       /* 0 to 1 */
    double near;        /* metres; 0 leaves it to the scene's distance law */
    double directivity; /* 0 omni, 0.5 cardioid, 1 figure of eight */
    double delay_ms;    /* added to its travel time */
    double bed_channel; /* which channel of an Ambisonic bed it is, from 1 */
    int type;           /* SourceType */
    int method;         /* Method */
    bool mute;
    bool doppler;
    bool diffusion;
    bool loop; /* its file starts again at the end */
} Source;

typedef enum {
    KEY_POSITION,
    KEY_DIRECTION,
    KEY_TYPE,
    KEY_METHOD,
    KEY_GAIN_DB,
    KEY_MUTE,
    KEY_DOPPLER,
    KEY_LOOP,
    KEY_WIDTH,
    KEY_NEAR,
    KEY_DIRECTIVITY,
    KEY_DIFFUSION,
    KEY_ROOM_DB,
    KEY_BED_CHANNEL,
    KEY_DELAY_MS,
    KEY_COUNT
} SourceKey;

typedef enum { PARAM_NUMBER, PARAM_FLAG, PARAM_CHOICE, PARAM_VECTOR } ParamType;

typedef struct {
    const char *name;
    ParamType type;
    bool whole;                 /* a number that must be a whole one */
    size_t offset;              /* into Source */
    double low, high;           /* of a number, or of each part of a vector */
    double initial;             /* of a number, flag or choice; vectors start at zero */
    const char *const *choices; /* ends with NULL */
    const char *help;
} Param;

extern const Param source_params[KEY_COUNT];

/* A source with every default. */
Source source_default(void);

static inline bool source_is_ambisonic(const Source *source)
{
    return source->type == SOURCE_AMBIX || source->type == SOURCE_FUMA;
}

/* KEY_COUNT if there is no such name. */
SourceKey source_key(const char *name);

/* A value of any type travels as a Vec: a number, a flag (0 or 1) or a choice's index is its x.
 * Getting and setting are real-time safe; setting expects a value that passed source_check(). */
Vec source_get(const Source *source, SourceKey key);
void source_set(Source *source, SourceKey key, Vec value);

/* Whether it is in dB, with silence at its low end. Readers take all below that as silence. */
bool param_is_gain(const Param *param);

/* The message gives the cause and the cure, but not the key. */
bool param_check(const Param *param, Vec value, Error *error);
bool source_check(SourceKey key, Vec value, Error *error);
