#include "analysis/measure/direct_sound.h"

#include "analysis/field.h"
#include "analysis/measure/median.h"
#include "model/units.h"

#include <stdlib.h>
#include <string.h>

enum { NOISE_SAMPLES = 255, TIMING_STEP = 8, THIRD_1K = 6, THIRD_4K = 12 };

static const double SEARCH_SECONDS = 1;
static const double PART_SECONDS = 0.04;
static const double ENVELOPE_TOP_HZ = 15000; /* its band is a Hann window from 0 to this */

/* Shares of the envelope. Reflections that coincide can be stronger than the direct sound. */
static const double ONSET_SHARE = 0.25;     /* of the highest peak */
static const double REFLECTION_SHARE = 0.1; /* of the direct sound */
static const double CABINET_SHARE = 0.3;    /* the same while the cabinet itself still echoes */
static const double CABINET_SECONDS = 0.001;
static const double CLEAR_OF_NOISE = 6; /* times the envelope's median */

static const double LEAD_SECONDS = 0.001; /* of the window, before the peak */
static const double SHORTEST_GATE = 0.0004;
static const double LONGEST_GATE = 0.008;
static const double TIMING_GATE = 0.0015;
static const double SMOOTHING_OCTAVES = 0.5;

double third_hz(double third)
{
    return 250 * exp2(third / 3);
}

static int part_size(double rate)
{
    return fft_size_for(PART_SECONDS * rate);
}

double direct_sound_bin_hz(double rate, int bin)
{
    return (bin + 1) * TIMING_STEP * rate / part_size(rate);
}

bool direct_search_init(DirectSearch *search, double rate, int length)
{
    const int size = fft_size_for(fmin(length, SEARCH_SECONDS * rate) + PART_SECONDS * rate);
    *search = (DirectSearch){.rate = rate,
                             .analytic = calloc(size / 2 + 1, sizeof(float complex)),
                             .envelope = calloc(size, sizeof(float)),
                             .sorted = calloc(NOISE_SAMPLES, sizeof(double))};
    return fft_init(&search->whole, size) && fft_init(&search->part, part_size(rate)) &&
           search->analytic && search->envelope && search->sorted;
}

void direct_search_release(DirectSearch *search)
{
    fft_release(&search->whole);
    fft_release(&search->part);
    free(search->analytic);
    free(search->envelope);
    free(search->sorted);
}

static void make_envelope(DirectSearch *search, const float *response, int length)
{
    Fft *fft = &search->whole;
    float complex *bins = fft_bins(fft);
    const double top = ENVELOPE_TOP_HZ / search->rate * fft->size;
    fft_load(fft, response, length);
    fft_forward(fft);
    for (int k = 0; k <= fft->size / 2; k++) {
        const float weight = k < top ? sinf((float)(M_PI * k / top)) : 0;
        search->analytic[k] = bins[k] = bins[k] * weight * weight;
    }
    fft_backward(fft);
    memcpy(search->envelope, fft->signal, sizeof(float) * fft->size);
    for (int k = 0; k <= fft->size / 2; k++) {
        bins[k] = I * search->analytic[k];
    }
    fft_backward(fft);
    for (int n = 0; n < length; n++) {
        const double real = search->envelope[n];
        search->envelope[n] = (float)sqrt(real * real + (double)fft->signal[n] * fft->signal[n]);
    }
}

/* The median size over the last quarter. */
static double late_level(DirectSearch *search, const float *signal, int length)
{
    for (int i = 0; i < NOISE_SAMPLES; i++) {
        search->sorted[i] = fabsf(signal[length - 1 - i * (length / 4) / NOISE_SAMPLES]);
    }
    return median(search->sorted, NOISE_SAMPLES);
}

/* The first frame whose size passes both `share` of the greatest and `floor`; -1 if none does. */
static int first_above(const float *signal, int length, double share, double floor)
{
    float highest = 0;
    for (int n = 0; n < length; n++) {
        highest = fabsf(signal[n]) > highest ? fabsf(signal[n]) : highest;
    }
    const double threshold = fmax(share * highest, floor);
    for (int n = 0; n < length; n++) {
        if (fabsf(signal[n]) > threshold) {
            return n;
        }
    }
    return -1;
}

/* Seconds from the peak until the envelope rises again. */
static double find_gate(const DirectSearch *search, int peak, int length, double floor)
{
    const float *envelope = search->envelope;
    double lowest = envelope[peak];
    for (int n = peak; n < length && n < peak + LONGEST_GATE * search->rate; n++) {
        const double seconds = (n - peak) / search->rate;
        const double share = seconds < CABINET_SECONDS ? CABINET_SHARE : REFLECTION_SHARE;
        lowest = fmin(lowest, envelope[n]);
        if (envelope[n] > fmax(fmax(share * envelope[peak], floor), 2 * lowest)) {
            return fmax(seconds, SHORTEST_GATE);
        }
    }
    return LONGEST_GATE;
}

/* Leaves the spectrum of the stretch from LEAD_SECONDS before `time` to `gate` after it. */
static void transform_part(DirectSearch *search, const float *response, int length, double time,
                           double gate)
{
    Fft *fft = &search->part;
    const int centre = (int)(time * search->rate);
    memset(fft->signal, 0, sizeof(float) * fft->size);
    for (int n = (int)(-LEAD_SECONDS * search->rate); n <= gate * search->rate + 1; n++) {
        const double seconds = (centre + n) / search->rate - time;
        const double window = smoothstep(seconds, -LEAD_SECONDS, -LEAD_SECONDS / 2) *
                              (1 - smoothstep(seconds, gate / 2, gate));
        if (centre + n >= 0 && centre + n < length) {
            fft->signal[n & (fft->size - 1)] = (float)(window * response[centre + n]);
        }
    }
    fft_forward(fft);
}

static double band_db(const Fft *fft, double rate, double low_hz, double high_hz)
{
    const int first = (int)lround(low_hz / rate * fft->size);
    const int last = (int)lround(high_hz / rate * fft->size);
    double power = 0;
    for (int k = first; k <= last; k++) {
        power += squared_magnitude(fft_bins(fft)[k]);
    }
    return 10 * log10(power / (last - first + 1) + 1e-30);
}

static void read_spectra(DirectSearch *search, const float *response, int length, double gate,
                         DirectSound *sound)
{
    const double reach = exp2(SMOOTHING_OCTAVES / 2);
    transform_part(search, response, length, sound->time, gate);
    for (int third = 0; third < THIRDS; third++) {
        const double hz = third_hz(third);
        sound->level_db[third] =
            hz * gate >= 1 ? (float)band_db(&search->part, search->rate, hz / reach, hz * reach)
                           : NAN;
    }
    transform_part(search, response, length, sound->time, fmin(gate, TIMING_GATE));
    const double fraction = sound->time - (int)(sound->time * search->rate) / search->rate;
    for (int bin = 0; bin < TIMING_BINS; bin++) {
        const double turns = direct_sound_bin_hz(search->rate, bin) * fraction;
        sound->spectrum[bin] =
            fft_bins(&search->part)[(bin + 1) * TIMING_STEP] * cexpf((float)(2 * M_PI * turns) * I);
    }
}

DirectSound direct_sound_find(DirectSearch *search, const float *response, int length)
{
    const float *envelope = search->envelope;
    const int searched = (int)fmin(length, SEARCH_SECONDS * search->rate);
    make_envelope(search, response, searched);
    const double floor = CLEAR_OF_NOISE * late_level(search, envelope, searched);
    int peak = first_above(envelope, searched, ONSET_SHARE, floor);
    if (peak < 0) {
        return (DirectSound){.found = false};
    }
    while (peak + 1 < searched && envelope[peak + 1] > envelope[peak]) {
        peak++;
    }
    DirectSound sound = {.found = true, .time = peak / search->rate};
    read_spectra(search, response, length, find_gate(search, peak, searched, floor), &sound);
    return sound;
}

double direct_sound_level_db(const DirectSound *sound)
{
    double levels[THIRDS];
    for (int third = THIRD_1K; third <= THIRD_4K; third++) {
        levels[third - THIRD_1K] = sound->level_db[third];
    }
    return median(levels, THIRD_4K - THIRD_1K + 1);
}

double direct_sound_excess_db(const DirectSound *sound, const Layout *layout,
                              const Speaker *speaker, Vec seat)
{
    if (!sound->found || speaker->gain_db <= MIN_GAIN_DB) {
        return NAN;
    }
    const double wavenumber =
        2 * M_PI * third_hz((THIRD_1K + THIRD_4K) / 2.0) / layout->speed_of_sound;
    return direct_sound_level_db(sound) + speaker->gain_db -
           db_from_gain(cabs(field_radiation(layout, speaker, false, wavenumber, seat)));
}

BassSound bass_sound_find(DirectSearch *search, const float *response, int length, double soonest)
{
    const double low_hz = 40;
    const double high_hz = 120;
    const double first_swing_share = 0.15;
    const int searched = (int)fmin(length, SEARCH_SECONDS * search->rate);
    fft_load(&search->whole, response, searched);
    fft_forward(&search->whole);
    BassSound bass = {.level_db = band_db(&search->whole, search->rate, low_hz, high_hz)};

    /* Two one-pole low-passes, which add no swing of their own. */
    float *smooth = search->envelope;
    const double step = 2 * M_PI * 2 * high_hz / search->rate;
    double poles[2] = {0};
    for (int n = 0; n < searched; n++) {
        poles[0] += step * (response[n] - poles[0]);
        poles[1] += step * (poles[0] - poles[1]);
        smooth[n] = (float)poles[1];
    }
    const double floor = CLEAR_OF_NOISE * late_level(search, smooth, searched);
    bass.heard = first_above(smooth, searched, 0, 2 * floor) >= 0;
    if (first_above(smooth, searched, 0, floor / first_swing_share) >= 0) {
        /* What has built up before the sound can arrive is not its first swing. */
        const int start = (int)clamp(soonest * search->rate, 0, searched - 1);
        for (int n = searched - 1; n >= 0; n--) {
            smooth[n] = n >= start ? smooth[n] - smooth[start] : 0;
        }
        const int first = first_above(smooth, searched, first_swing_share, 0);
        bass.sign = first < 0 ? 0 : (int)copysignf(1, smooth[first]);
    }
    return bass;
}
