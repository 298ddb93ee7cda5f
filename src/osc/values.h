/* A setting's value, as the values of a message. Each returns how many it wrote. */
#pragma once

#include "model/room_params.h"
#include "osc/wire/message.h"
#include "show/sound_state.h"

typedef enum { PLAYBACK_FILE, PLAYBACK_PLAY, PLAYBACK_TIME, PLAYBACK_PARTS } PlaybackPart;

Value sound_state_value(const SoundState *playback, PlaybackPart part);

int param_values(const Param *param, Vec value, Value values[3]);

/* The text that stands for a room setting with no value, and that restores its default. */
#define ROOM_DEFAULT "default"

int room_param_values(const Acoustics *acoustics, const RoomParam *param, Value values[ROOM_BANDS]);
