#include "formats/sound_mp3.h"

#include <unistd.h>

mpg123_handle *sound_mp3_open(int descriptor, SF_INFO *info, bool *cut)
{
    mpg123_handle *decoder = mpg123_new(NULL, NULL);
    const int channels = info->channels == 1 ? MPG123_MONO : MPG123_STEREO;
    const bool opened =
        decoder && lseek(descriptor, 0, SEEK_SET) == 0 &&
        mpg123_param(decoder, MPG123_ADD_FLAGS, MPG123_QUIET, 0) == MPG123_OK &&
        mpg123_format_none(decoder) == MPG123_OK &&
        mpg123_format(decoder, info->samplerate, channels, MPG123_ENC_FLOAT_32) == MPG123_OK &&
        mpg123_open_fd(decoder, descriptor) == MPG123_OK &&
        mpg123_getformat(decoder, NULL, NULL, NULL) == MPG123_OK;
    /* The header that counts the frames also gives the encoder's delay. */
    long delay = -1;
    const off_t promised = opened ? mpg123_length(decoder) : 0;
    if (!opened || mpg123_getstate(decoder, MPG123_ENC_DELAY, &delay, NULL) != MPG123_OK ||
        mpg123_scan(decoder) != MPG123_OK || mpg123_length(decoder) < 0) {
        mpg123_delete(decoder);
        return NULL;
    }
    info->frames = mpg123_length(decoder);
    *cut = delay >= 0 && info->frames < promised;
    return decoder;
}

size_t sound_mp3_read(mpg123_handle *decoder, int channels, float *samples, size_t frames)
{
    const size_t frame_bytes = sizeof *samples * (size_t)channels;
    size_t bytes = 0;
    mpg123_read(decoder, samples, frames * frame_bytes, &bytes); /* an error shows as few bytes */
    return bytes / frame_bytes;
}
