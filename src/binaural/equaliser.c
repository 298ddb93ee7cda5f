#include "binaural/equaliser.h"

#include "base/vectorise.h"
#include "dsp/fft.h"
#include "model/units.h"

enum { SIZE = 8192, BINS = SIZE / 2 + 1, DIRECTIONS = 128 };

static const double SECONDS = 0.04;
static const double MOST_BOOST = 250; /* in power, over the gain at 1 kHz */
/* Outside these a measurement holds little but noise, so the gain stays as it is there. */
static const double LOWEST_HZ = 40;
static const double HIGHEST_HZ = 16000;

/* Evenly spread over the sphere, however the set's own are. */
static Vec spiral_direction(int index)
{
    const double height = 1 - (2.0 * index + 1) / DIRECTIONS;
    const Vec around = vec_from_azimuth(137.508 * index);
    return vec_add(vec_scale(around, sqrt(1 - height * height)), (Vec){0, 0, height});
}

static void add_power(const Hrtf *hrtf, Fft *fft, double *power)
{
    for (int i = 0; i < DIRECTIONS; i++) {
        const Hrir *response = &hrtf->responses[hrtf_nearest(hrtf, spiral_direction(i))];
        for (int ear = 0; ear < EARS; ear++) {
            memcpy(fft->signal, response->taps[ear], sizeof(float) * hrtf->length);
            fft_forward(fft);
            for (int k = 0; k < BINS; k++) {
                const double squared = pow(fft->bins[k][0], 2) + pow(fft->bins[k][1], 2);
                power[k] += squared / (DIRECTIONS * EARS);
            }
        }
    }
}

/* The mean over a third of an octave. */
static double smoothed(const double *power, double hz, double rate)
{
    const double centre = clamp(hz, LOWEST_HZ, fmin(HIGHEST_HZ, 0.4 * rate)) * SIZE / rate;
    const int first = (int)lround(centre / 1.12);
    const int last = (int)lround(centre * 1.12);
    double sum = 1e-30;
    for (int k = first; k <= last; k++) {
        sum += power[k];
    }
    return sum / (last - first + 1);
}

/* From log magnitudes in the bins to taps in the signal, by folding the cepstrum. */
static void minimum_phase(Fft *fft)
{
    fft_backward(fft);
    for (int n = 0; n < SIZE; n++) {
        const float fold = n == 0 || n == SIZE / 2 ? 1 : (n < SIZE / 2 ? 2 : 0);
        fft->signal[n] *= fold / SIZE;
    }
    fft_forward(fft);
    for (int k = 0; k < BINS; k++) {
        const float magnitude = expf(fft->bins[k][0]) / SIZE;
        const float phase = fft->bins[k][1];
        fft->bins[k][0] = magnitude * cosf(phase);
        fft->bins[k][1] = magnitude * sinf(phase);
    }
    fft_backward(fft);
}

static Response *invert(const double *power, double power_rate, Fft *fft, double rate)
{
    const double least = smoothed(power, 1000, power_rate) / MOST_BOOST;
    for (int k = 0; k < BINS; k++) {
        fft->bins[k][0] =
            (float)(-log(fmax(smoothed(power, k * rate / SIZE, power_rate), least)) / 2);
        fft->bins[k][1] = 0;
    }
    minimum_phase(fft);
    const int length = (int)fmin(SECONDS * rate, SIZE);
    for (int n = 0; n < length; n++) {
        fft->signal[n] *= (float)(1 - smoothstep(n, length / 2.0, length));
    }
    return response_new(fft->signal, length, rate, rate);
}

Response *equaliser_new(const Hrtf *hrtf, double rate)
{
    Fft fft;
    double *power = calloc(BINS, sizeof *power);
    Response *response = NULL;
    if (fft_init(&fft, SIZE) && power) {
        add_power(hrtf, &fft, power);
        response = invert(power, hrtf->rate, &fft, rate);
    }
    fft_release(&fft);
    free(power);
    return response;
}
