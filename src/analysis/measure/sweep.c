#include "analysis/measure/sweep.h"

#include "model/units.h"

#include <stdlib.h>
#include <string.h>

static const double LOWEST_HZ = 20;
static const double HIGHEST_HZ = 24000; /* or half the rate */
static const double FADE_SECONDS = 0.001;

/* The division by the sweep's spectrum gives up this far below its level at the top. */
static const double WEAKEST_POWER = 1e-4;

/* Where harmonics and noise are read, in shares of the sweep's length before the peak. Harmonic n
 * comes ln n / ln(HIGHEST_HZ / LOWEST_HZ) early: 0.098 for the second and 0.23 for the fifth. */
static const double EARLIEST = 0.5;
static const double BEFORE_HARMONICS = 0.4;
static const double HARMONICS_FROM = 0.25;
static const double HARMONICS_TO = 0.075;
static const double NOISE_FROM = 0.07;
static const double NOISE_TO = 0.04;

static const double HEARD_PEAK = 10; /* times the noise, rms */
static const double BASS_HZ = 150;

static double top_hz(const Sweep *sweep)
{
    return fmin(HIGHEST_HZ, sweep->rate / 2);
}

static void make_signal(Sweep *sweep)
{
    const double growth = log(top_hz(sweep) / LOWEST_HZ) / sweep->frames;
    const double first_step = 2 * M_PI * LOWEST_HZ / sweep->rate;
    for (int n = 0; n < sweep->frames; n++) {
        const double fade = smoothstep(sweep->frames - n, 0, FADE_SECONDS * sweep->rate);
        sweep->signal[n] = (float)(fade * sin(first_step * expm1(growth * n) / growth));
    }
}

static void make_inverse(Sweep *sweep)
{
    Fft *fft = &sweep->fft;
    memcpy(fft->signal, sweep->signal, sizeof(float) * sweep->frames);
    fft_forward(fft);
    const float complex *bins = fft_bins(fft);
    const double top = top_hz(sweep) / sweep->rate * fft->size;
    /* The power falls as 1 / f, and is smooth an octave below the top. */
    const double top_power = squared_magnitude(bins[(int)(top / 2)]) / 2;
    for (int k = 0; k <= fft->size / 2; k++) {
        const double band = 1 - smoothstep(k, top, 1.1 * top);
        const double power = squared_magnitude(bins[k]) + WEAKEST_POWER * top_power;
        sweep->inverse[k] = conjf(bins[k]) * (float)(band / power / fft->size);
    }
}

bool sweep_init(Sweep *sweep, double rate, double seconds, int longest)
{
    *sweep = (Sweep){.rate = rate, .frames = (int)lround(seconds * rate)};
    const int size = fft_size_for(longest + EARLIEST * sweep->frames);
    sweep->signal = malloc(sizeof *sweep->signal * sweep->frames);
    sweep->inverse = malloc(sizeof *sweep->inverse * (size / 2 + 1));
    if (!fft_init(&sweep->fft, size) || !sweep->signal || !sweep->inverse) {
        return false;
    }
    make_signal(sweep);
    make_inverse(sweep);
    return true;
}

void sweep_release(Sweep *sweep)
{
    fft_release(&sweep->fft);
    free(sweep->signal);
    free(sweep->inverse);
}

void sweep_deconvolve(Sweep *sweep, const float *recording, int frames, double gain, double latency)
{
    Fft *fft = &sweep->fft;
    fft_load(fft, recording, frames);
    fft_forward(fft);
    float complex *bins = fft_bins(fft);
    const double complex step = cexp(2 * M_PI * I * latency / fft->size);
    double complex advance = 1 / gain;
    for (int k = 0; k <= fft->size / 2; k++) {
        bins[k] *= sweep->inverse[k] * (float complex)advance;
        advance *= step;
    }
    fft_backward(fft);
}

typedef struct {
    double energy, peak;
    int peak_at;
} SweepStretch;

/* `smoothing` is the step of two one-pole low-passes, which pass everything at 1. */
static SweepStretch read_stretch(const Sweep *sweep, int from, int to, double smoothing)
{
    SweepStretch stretch = {.peak_at = from};
    const int settling = (int)(4 * (1 - smoothing) / smoothing);
    double poles[2] = {0};
    for (int n = from - settling; n < to; n++) {
        poles[0] += smoothing * (sweep->fft.signal[n & (sweep->fft.size - 1)] - poles[0]);
        poles[1] += smoothing * (poles[0] - poles[1]);
        if (n >= from && fabs(poles[1]) > stretch.peak) {
            stretch.peak = fabs(poles[1]);
            stretch.peak_at = n;
        }
        stretch.energy += n >= from ? poles[1] * poles[1] : 0;
    }
    return stretch;
}

static double power_before(const Sweep *sweep, int peak, double from, double to, double smoothing)
{
    const int first = peak - (int)(from * sweep->frames);
    const int end = peak - (int)(to * sweep->frames);
    return read_stretch(sweep, first, end, smoothing).energy / (end - first);
}

SweepQuality sweep_quality(const Sweep *sweep, int length, bool bass)
{
    const double smoothing = bass ? 2 * M_PI * BASS_HZ / sweep->rate : 1;
    const SweepStretch response = read_stretch(sweep, 0, length, smoothing);
    const int peak = response.peak_at;
    const double noise = power_before(sweep, peak, NOISE_FROM, NOISE_TO, smoothing);
    const double harmonics = power_before(sweep, peak, HARMONICS_FROM, HARMONICS_TO, smoothing);
    const double before = power_before(sweep, peak, EARLIEST, BEFORE_HARMONICS, smoothing);
    /* Noise is stronger close to the peak, where more of its bass falls, and harmonics are not. */
    const bool distorts = harmonics > noise / 2 && harmonics > 4 * before;
    const double harmonic_frames = (HARMONICS_FROM - HARMONICS_TO) * sweep->frames;
    return (SweepQuality){.heard = response.peak > HEARD_PEAK * sqrt(noise),
                          .peak = peak,
                          .energy = response.energy,
                          .noise = noise * length,
                          .distortion = distorts ? harmonics * harmonic_frames : 0};
}

/* From the phase at one frequency, at which converters are flat and a frame is under half a turn.
 */
double sweep_arrival(const Sweep *sweep, int peak)
{
    enum { REACH = 64 };
    const double omega = 2 * M_PI * 6000 / sweep->rate;
    const double negligible = 0.02; /* frames */
    double complex sum = 0;
    for (int n = -REACH; n <= REACH; n++) {
        const double window = 0.5 + 0.5 * cos(M_PI * n / REACH);
        sum +=
            window * sweep->fft.signal[(peak + n) & (sweep->fft.size - 1)] * cexp(-I * omega * n);
    }
    const double fraction = -carg(sweep->fft.signal[peak] < 0 ? -sum : sum) / omega;
    return peak + (fabs(fraction) < negligible ? 0 : fraction);
}
