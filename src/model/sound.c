#include "model/sound.h"

#include "base/shared.h"

#include <string.h>

Sound *sound_new(const char *file, int channel)
{
    const size_t bytes = strlen(file) + 1;
    Sound *sound = shared_new(sizeof *sound + bytes, NULL);
    if (sound) {
        sound->channel = channel;
        memcpy(sound->file, file, bytes);
    }
    return sound;
}
