#include "tool/headphones.h"

#include <stdlib.h>

bool headphones_start(Headphones *headphones, const Layout *layout, const EngineInfo *engine,
                      Error *error)
{
    static float zeros[MAX_PERIOD];
    if (!headphones->wanted) {
        return !(headphones->has_seat || headphones->has_azimuth || headphones->hrtf_file) ||
               error_set(error, "--seat, --azimuth and --hrtf are for headphones; add --binaural");
    }
    headphones->silence = calloc(engine->channels, sizeof *headphones->silence);
    if (!headphones->silence) {
        return error_set(error, "out of memory");
    }
    for (int i = 0; i < engine->channels; i++) {
        headphones->silence[i] = zeros;
    }
    for (int ear = 0; ear < EARS; ear++) {
        headphones->outputs[ear] = headphones->ears[ear];
    }
    const BinauralOptions options = {
        .rate = engine->rate,
        .first_channel = engine->first_channel,
        .channels = engine->channels,
        .seat = headphones->has_seat ? headphones->seat : layout->reference,
        .azimuth = headphones->azimuth,
    };
    Hrtf *hrtf = hrtf_read(headphones->hrtf_file, error);
    headphones->binaural = hrtf ? binaural_new(layout, hrtf, &options, error) : NULL;
    hrtf_free(hrtf);
    return headphones->binaural;
}

void headphones_end(Headphones *headphones)
{
    binaural_free(headphones->binaural);
    free(headphones->silence);
}

void headphones_hear(Headphones *headphones, const float *const *feeds, size_t frames)
{
    float *const ears[EARS] = {headphones->ears[0], headphones->ears[1]};
    binaural_run(headphones->binaural, feeds, ears, frames);
}

size_t headphones_drain(Headphones *headphones)
{
    const size_t left = binaural_tail(headphones->binaural) - headphones->drained;
    const size_t frames = left < MAX_PERIOD ? left : MAX_PERIOD;
    headphones_hear(headphones, headphones->silence, frames);
    headphones->drained += frames;
    return frames;
}
