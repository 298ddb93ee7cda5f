#include "model/source.h"

#include "model/bounds.h"
#include "model/harmonics.h"

#include <string.h>

static const char *const types[] = {"point", "plane", "center", "lfe", "ambix", "fuma", NULL};
static const char *const methods[] = {"wfs", "opsi", "pan", "hoa", "sdm", "auto", NULL};

#define FIELD(name, type) #name, type, .offset = offsetof(Source, name)

const Param source_params[KEY_COUNT] = {
    [KEY_POSITION] = {FIELD(position, PARAM_VECTOR), -MAX_COORDINATE, MAX_COORDINATE, 0, NULL,
                      "Where a point source is, in metres"},
    [KEY_DIRECTION] = {FIELD(direction, PARAM_VECTOR), -MAX_COORDINATE, MAX_COORDINATE, 0, NULL,
                       "Where a plane wave travels, or where a point source faces"},
    [KEY_TYPE] = {FIELD(type, PARAM_CHOICE), 0, SOURCE_FUMA, SOURCE_POINT, types,
                  "The shape of the wave"},
    [KEY_METHOD] = {FIELD(method, PARAM_CHOICE), 0, METHOD_COUNT - 1, METHOD_WFS, methods,
                    "How the loudspeakers make the wave"},
    [KEY_GAIN_DB] = {FIELD(gain_db, PARAM_NUMBER), MIN_GAIN_DB, MAX_GAIN_DB, 0, NULL,
                     "Level in dB; -120 is silence"},
    [KEY_MUTE] = {FIELD(mute, PARAM_FLAG), 0, 1, 0, NULL, "Silences the source"},
    [KEY_DOPPLER] = {FIELD(doppler, PARAM_FLAG), 0, 1, 1, NULL,
                     "Distance delays the sound, so motion shifts its pitch"},
    [KEY_LOOP] = {FIELD(loop, PARAM_FLAG), 0, 1, 0, NULL, "The file starts again at its end"},
    [KEY_WIDTH] = {FIELD(width, PARAM_NUMBER), 0, 1, 0, NULL,
                   "Spreads the source from a point (0) to all round (1) at constant level"},
    [KEY_NEAR] = {FIELD(near, PARAM_NUMBER), 0, MAX_COORDINATE, 0, NULL,
                  "Metres within which level stops rising; 0 takes the scene's"},
    [KEY_DIRECTIVITY] = {FIELD(directivity, PARAM_NUMBER), 0, 1, 0, NULL,
                         "Omni (0), cardioid (0.5) or figure of eight (1), facing its direction"},
    [KEY_DIFFUSION] = {FIELD(diffusion, PARAM_FLAG), 0, 1, 0, NULL,
                       "Gives WFS a random phase above the aliasing frequency"},
    [KEY_ROOM_DB] = {FIELD(room_db, PARAM_NUMBER), MIN_GAIN_DB, MAX_GAIN_DB, 0, NULL,
                     "Level of its reflections and reverberation in dB; -120 is dry"},
    [KEY_BED_CHANNEL] = {FIELD(bed_channel, PARAM_NUMBER), 1, MAX_AMBISONIC_CHANNELS, 1, NULL,
                         "Which channel of an Ambisonic bed it is", .whole = true},
    [KEY_DELAY_MS] = {FIELD(delay_ms, PARAM_NUMBER), 0, MAX_TRIM_DELAY_MS, 0, NULL,
                      "Milliseconds added to its travel time"},
};

Source source_default(void)
{
    Source source = {0};
    for (int key = 0; key < KEY_COUNT; key++) {
        source_set(&source, key, (Vec){source_params[key].initial, 0, 0});
    }
    return source;
}

SourceKey source_key(const char *name)
{
    int key = 0;
    while (key < KEY_COUNT && strcmp(source_params[key].name, name) != 0) {
        key++;
    }
    return key;
}

Vec source_get(const Source *source, SourceKey key)
{
    const void *field = (const char *)source + source_params[key].offset;
    switch (source_params[key].type) {
    case PARAM_NUMBER:
        return (Vec){*(const double *)field, 0, 0};
    case PARAM_FLAG:
        return (Vec){*(const bool *)field, 0, 0};
    case PARAM_CHOICE:
        return (Vec){*(const int *)field, 0, 0};
    default:
        return *(const Vec *)field;
    }
}

void source_set(Source *source, SourceKey key, Vec value)
{
    void *field = (char *)source + source_params[key].offset;
    switch (source_params[key].type) {
    case PARAM_NUMBER:
        *(double *)field = value.x;
        break;
    case PARAM_FLAG:
        *(bool *)field = value.x != 0;
        break;
    case PARAM_CHOICE:
        *(int *)field = (int)value.x;
        break;
    case PARAM_VECTOR:
        *(Vec *)field = value;
        break;
    }
}

bool source_check(SourceKey key, Vec value, Error *error)
{
    return param_check(&source_params[key], value, error);
}

bool param_is_gain(const Param *param)
{
    return param->low == MIN_GAIN_DB;
}

bool param_check(const Param *param, Vec value, Error *error)
{
    const double parts[] = {value.x, value.y, value.z};
    for (int i = 0; i < (param->type == PARAM_VECTOR ? 3 : 1); i++) {
        if (!(parts[i] >= param->low && parts[i] <= param->high)) {
            return error_set(error, "%g is out of range; use %g to %g", parts[i], param->low,
                             param->high);
        }
    }
    const bool whole = param->type == PARAM_FLAG || param->type == PARAM_CHOICE || param->whole;
    if (whole && value.x != floor(value.x)) {
        return error_set(error, "%g is not a whole number; use %g to %g", value.x, param->low,
                         param->high);
    }
    return true;
}
