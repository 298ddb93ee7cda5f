#include "analysis/measure/speaker_filter.h"

#include "dsp/convolver.h"
#include "dsp/flush.h"
#include "engine/calibration.h"

#include <complex.h>

static bool apply_fir(const Fir *fir, float *signal, int frames, double rate)
{
    Response *response = response_new(fir->taps, fir->length, fir->rate, rate);
    Convolver *convolver = response ? convolver_new(response) : NULL;
    const bool made = convolver;
    if (made) {
        const int whole = whole_lanes(frames);
        float rest[LANES] = {0};
        memcpy(rest, signal + whole, sizeof *rest * (frames - whole));
        convolver_run(convolver, signal, signal, whole);
        convolver_run(convolver, rest, rest, LANES);
        memcpy(signal + whole, rest, sizeof *rest * (frames - whole));
    }
    convolver_free(convolver);
    response_free(response);
    return made;
}

bool speaker_filter(const Speaker *speaker, float *signal, int frames, double rate)
{
    Svf sections[MAX_EQ_BANDS];
    SvfState states[MAX_EQ_BANDS] = {0};
    for (int i = 0; i < speaker->eq_count; i++) {
        sections[i] = calibration_eq_section(&speaker->eq[i], rate);
    }
    const uint64_t mode = flush_denormals();
    svf_run(sections, states, speaker->eq_count, signal, frames);
    flush_restore(mode);
    return !speaker->fir || apply_fir(speaker->fir, signal, frames, rate);
}

double complex speaker_filter_eq(const EqBand *bands, int count, double hz, double rate)
{
    double complex response = 1;
    for (int i = 0; i < count; i++) {
        const Svf section = calibration_eq_section(&bands[i], rate);
        response *= svf_response(&section, svf_warp(hz, rate));
    }
    return response;
}
