#include "model/room_params.h"

#include <string.h>

#define LARGEST_ROOM 200.0 /* metres */
#define SMALLEST_ROOM 1.0

// NOLINTBEGIN(bugprone-macro-parentheses): `part` is the name of a member
#define SWITCH(part)                                                                               \
#part, NULL, ROOM_PARAM_SWITCH, .offset = offsetof(Acoustics, part.present), 0, .high = 1
#define KEY(part, name, type)                                                                      \
#part, #name, ROOM_PARAM_##type, .offset = offsetof(Acoustics, part.name)
// NOLINTEND(bugprone-macro-parentheses)

const RoomParam room_params[ROOM_PARAM_COUNT] = {
    {SWITCH(room)},
    {KEY(room, size, VECTOR), -LARGEST_ROOM, LARGEST_ROOM, .optional = true},
    {KEY(room, center, VECTOR), -LARGEST_ROOM, .high = LARGEST_ROOM},
    {KEY(room, absorption, OCTAVES), 0, .high = 1},
    {KEY(room, order, WHOLE), 0, .high = MAX_ROOM_ORDER},
    {KEY(room, reflections, WHOLE), 0, .high = MAX_REFLECTIONS},
    {KEY(room, t60, OCTAVES), 0.1, MAX_T60, .optional = true, .zero_is_off = true},
    {KEY(room, predelay_ms, NUMBER), 0, 500, .optional = true},
    {SWITCH(air)},
    {KEY(air, temperature, NUMBER), -20, .high = 50},
    {KEY(air, humidity, NUMBER), 1, .high = 100},
};

/* How many numbers it keeps. */
static int size_of(const RoomParam *param)
{
    if (param->type == ROOM_PARAM_OCTAVES) {
        return ROOM_BANDS;
    }
    return param->type == ROOM_PARAM_VECTOR ? 3 : 1;
}

static void load(const Acoustics *acoustics, const RoomParam *param, double *values)
{
    const void *field = (const char *)acoustics + param->offset;
    if (param->type == ROOM_PARAM_SWITCH) {
        values[0] = *(const bool *)field;
    } else if (param->type == ROOM_PARAM_WHOLE) {
        values[0] = *(const int *)field;
    } else {
        memcpy(values, field, sizeof *values * size_of(param));
    }
}

static void store(Acoustics *acoustics, const RoomParam *param, const double *values)
{
    void *field = (char *)acoustics + param->offset;
    if (param->type == ROOM_PARAM_SWITCH) {
        *(bool *)field = values[0] != 0;
    } else if (param->type == ROOM_PARAM_WHOLE) {
        *(int *)field = (int)values[0];
    } else {
        memcpy(field, values, sizeof *values * size_of(param));
    }
}

int room_param_get(const Acoustics *acoustics, const RoomParam *param, double values[ROOM_BANDS])
{
    const Acoustics defaults = acoustics_default();
    double initial[ROOM_BANDS] = {0};
    load(&defaults, param, initial);
    load(acoustics, param, values);
    if (param->optional && values[0] == initial[0]) {
        return 0;
    }
    bool flat = param->type == ROOM_PARAM_OCTAVES;
    for (int band = 1; flat && band < ROOM_BANDS; band++) {
        flat = values[band] == values[0];
    }
    return flat ? 1 : size_of(param);
}

static bool check_count(const RoomParam *param, int count, Error *error)
{
    if (param->type == ROOM_PARAM_OCTAVES) {
        return count == 1 || count == ROOM_BANDS - 1 || count == ROOM_BANDS ||
               error_set(error,
                         "has %d values; give one number, or a list for the octaves from 125 Hz "
                         "to 4 or 8 kHz",
                         count);
    }
    if (param->type == ROOM_PARAM_VECTOR) {
        return count == 2 || count == 3 || error_set(error, "has %d values; give x y z", count);
    }
    return count == 1 || error_set(error, "has %d values; give one", count);
}

static bool check_number(const RoomParam *param, double value, Error *error)
{
    const bool whole = param->type == ROOM_PARAM_WHOLE || param->type == ROOM_PARAM_SWITCH;
    if (!(value >= param->low && value <= param->high)) {
        return error_set(error, "%g is out of range; use %g to %g", value, param->low, param->high);
    }
    return !whole || value == floor(value) ||
           error_set(error, "%g is not a whole number; use %g to %g", value, param->low,
                     param->high);
}

bool room_param_set(Acoustics *acoustics, const RoomParam *param, const double *values, int count,
                    Error *error)
{
    double all[ROOM_BANDS] = {0};
    if (count == 0) {
        const Acoustics defaults = acoustics_default();
        load(&defaults, param, all);
    } else if (!check_count(param, count, error)) {
        return false;
    }
    const bool off = param->zero_is_off && count == 1 && values[0] == 0;
    for (int i = 0; i < count; i++) {
        if (!off && !check_number(param, values[i], error)) {
            return false;
        }
        all[i] = values[i];
    }
    for (int band = count; param->type == ROOM_PARAM_OCTAVES && count && band < ROOM_BANDS;
         band++) {
        all[band] = all[band - 1];
    }
    store(acoustics, param, all);
    return true;
}

bool room_check(const Room *room, const char **key, Error *error)
{
    const Vec size = room->size;
    const Vec off = room->center;
    *key = NULL;
    if (vec_length(size) == 0) {
        return !room->present || room->t60[0] >= 0 ||
               error_set(error, "has neither walls nor reverberation; add \"size\": [20, 30, 12] "
                                "or \"t60\": 1.8");
    }
    if (fmin(fmin(size.x, size.y), size.z) < SMALLEST_ROOM) {
        *key = "size";
        return error_set(error, "give width, depth and height, each at least 1 m");
    }
    *key = "center";
    return (2 * fabs(off.x) <= size.x && 2 * fabs(off.y) <= size.y && 2 * fabs(off.z) <= size.z) ||
           error_set(error, "leaves the reference outside the room; keep it within half the size");
}
