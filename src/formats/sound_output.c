#include "formats/sound_output.h"

#include "formats/atomic_file.h"
#include "formats/sound_header.h"
#include "model/bounds.h"

#include <errno.h>
#include <sndfile.h>
#include <stdlib.h>
#include <string.h>

enum { CHUNK = 256, STEREO = 2 };

struct SoundOutput {
    AtomicFile *target;
    SNDFILE *file;
    char *path;
    size_t channels;
    float frames[]; /* CHUNK of them, interleaved */
};

static bool cannot_write(const SoundOutput *output, Error *error)
{
    return error_at(error, output->path, 0, NULL, "cannot write it: %s", sf_strerror(output->file));
}

SoundOutput *sound_output_open(const char *path, int channels, int rate, Error *error)
{
    if (channels < 1 || channels > MAX_FILE_CHANNELS) {
        error_at(error, path, 0, NULL, "%d channels pass the limit of %d to a sound file", channels,
                 MAX_FILE_CHANNELS);
        return NULL;
    }
    SoundOutput *output = calloc(1, sizeof *output + sizeof(float) * CHUNK * (size_t)channels);
    if (!output || !(output->path = strdup(path))) {
        error_at(error, path, 0, NULL, "out of memory");
        free(output);
        return NULL;
    }
    output->channels = (size_t)channels;
    output->target = atomic_open(path, error);
    if (output->target) {
        /* Unlike WAV, RF64 gets no PEAK chunk, and so no time stamp. */
        SF_INFO info = {
            .samplerate = rate, .channels = channels, .format = SF_FORMAT_RF64 | SF_FORMAT_FLOAT};
        output->file = sf_open_fd(atomic_descriptor(output->target), SFM_WRITE, &info, SF_FALSE);
        if (output->file) {
            sf_command(output->file, SFC_RF64_AUTO_DOWNGRADE, NULL, SF_TRUE);
            return output;
        }
        cannot_write(output, error);
    }
    sound_output_discard(output);
    return NULL;
}

bool sound_output_write(SoundOutput *output, const float *const *channels, size_t frames,
                        Error *error)
{
    for (size_t done = 0; done < frames; done += CHUNK) {
        const size_t count = frames - done < CHUNK ? frames - done : CHUNK;
        for (size_t channel = 0; channel < output->channels; channel++) {
            for (size_t i = 0; i < count; i++) {
                output->frames[i * output->channels + channel] = channels[channel][done + i];
            }
        }
        if (sf_writef_float(output->file, output->frames, (sf_count_t)count) != (sf_count_t)count) {
            return cannot_write(output, error);
        }
    }
    return true;
}

bool sound_output_finish(SoundOutput *output, Error *error)
{
    const int status = sf_close(output->file);
    output->file = NULL;
    bool ok = status == 0 || error_at(error, output->path, 0, NULL, "cannot write it: %s",
                                      sf_error_number(status));
    /* libsndfile marks 4, 6 and 8 channels as surround, so a player would take one for the LFE. */
    if (ok && output->channels > STEREO) {
        ok = sound_header_clear_mask(atomic_descriptor(output->target)) ||
             error_at(error, output->path, 0, NULL, "cannot write it: %s", strerror(errno));
    }
    if (ok) {
        ok = atomic_commit(output->target, error);
        output->target = NULL;
    }
    sound_output_discard(output);
    return ok;
}

void sound_output_discard(SoundOutput *output)
{
    if (!output) {
        return;
    }
    if (output->file) {
        sf_close(output->file);
    }
    atomic_discard(output->target);
    free(output->path);
    free(output);
}
