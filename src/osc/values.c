#include "osc/values.h"

int param_values(const Param *param, Vec value, Value values[3])
{
    switch (param->type) {
    case PARAM_CHOICE:
        values[0] = (Value)TEXT(param->choices[(int)value.x]);
        return 1;
    case PARAM_FLAG:
        values[0] = (Value)INTEGER(value.x);
        return 1;
    default:
        values[0] = (Value)NUMBER(value.x);
        values[1] = (Value)NUMBER(value.y);
        values[2] = (Value)NUMBER(value.z);
        return param->type == PARAM_VECTOR ? 3 : 1;
    }
}

int room_param_values(const Acoustics *acoustics, const RoomParam *param, Value values[ROOM_BANDS])
{
    double numbers[ROOM_BANDS];
    const int count = room_param_get(acoustics, param, numbers);
    const bool whole = param->type == ROOM_PARAM_SWITCH || param->type == ROOM_PARAM_WHOLE;
    values[0] = (Value)TEXT(ROOM_DEFAULT);
    for (int i = 0; i < count; i++) {
        values[i] = (Value){whole ? VALUE_INTEGER : VALUE_NUMBER, .number = numbers[i]};
    }
    return count > 0 ? count : 1;
}

Value sound_state_value(const SoundState *playback, PlaybackPart part)
{
    switch (part) {
    case PLAYBACK_FILE:
        return (Value)TEXT(sound_state_name(playback));
    case PLAYBACK_PLAY:
        return (Value)INTEGER(playback->playing);
    default:
        return (Value)NUMBER(playback->seconds);
    }
}
