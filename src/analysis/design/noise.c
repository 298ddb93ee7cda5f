#include "analysis/design/noise.h"

#include "analysis/measure/median.h"
#include "engine/filters.h"

#include <string.h>

enum { REFERENCE = 1, MICROPHONE = 2, FEWEST_SEGMENTS = 5 };

/* Of the reference's mean power: a frequency that has this much counts by half. */
static const double HALF_WEIGHT_POWER = 0.003;

static const double ONSET_SHARE = 0.4;  /* of the noise's highest peak, which may be a reflection */
static const double MOST_POINTS = 0.75; /* that a loudspeaker must reach in time */

/* Sums over the segments of a recording, at one frequency. */
typedef struct {
    double reference, microphone;
    double complex cross;
    float complex last; /* of the reference */
} CrossSpectrum;

bool noise_field_init(NoiseField *noise, ControlPoints *points, double latency_ms)
{
    *noise = (NoiseField){.points = points,
                          .latency = FILTERS_LATENCY + latency_ms * points->rate / 1000,
                          .power = calloc(points->bins, sizeof(double)),
                          .coherence = 1};
    return noise->power;
}

void noise_field_release(NoiseField *noise)
{
    free(noise->power);
}

static void want_opposite(const NoiseField *noise, int slot, int bin, double complex pressure)
{
    ControlPoints *points = noise->points;
    points->wanted[bin * points->count + slot] =
        -pressure * cexp(2 * M_PI * I * bin * noise->latency / points->size);
}

static void transform_segment(Fft *fft, const float *signal)
{
    for (int n = 0; n < fft->size; n++) {
        const float root = sinf((float)M_PI * (float)n / (float)fft->size);
        fft->signal[n] = root * root * signal[n];
    }
    fft_forward(fft);
}

/* Welch's method: segments under a Hann window, each overlapping the last by half. */
static void add_segments(ControlPoints *points, const FirSet *file, CrossSpectrum *sums)
{
    const float complex *bins = fft_bins(&points->fft);
    for (int start = 0; start + points->size <= file->length; start += points->size / 2) {
        transform_segment(&points->fft, fir_set_channel(file, REFERENCE) + start);
        for (int bin = 0; bin < points->bins; bin++) {
            sums[bin].last = bins[bin];
            sums[bin].reference += squared_magnitude(bins[bin]);
        }
        transform_segment(&points->fft, fir_set_channel(file, MICROPHONE) + start);
        for (int bin = 0; bin < points->bins; bin++) {
            sums[bin].microphone += squared_magnitude(bins[bin]);
            sums[bin].cross += bins[bin] * conjf(sums[bin].last);
        }
    }
}

static bool add_recording(NoiseField *noise, int slot, const FirSet *file, Error *error)
{
    ControlPoints *points = noise->points;
    const int shortest = (FEWEST_SEGMENTS + 1) * points->size / 2;
    if (file->length < shortest) {
        return error_set(error, "it lasts %.1f s; record the noise for at least %.0f",
                         (double)file->length / points->rate,
                         ceil((double)shortest / points->rate));
    }
    CrossSpectrum *sums = calloc(points->bins, sizeof *sums);
    if (!sums) {
        return error_set(error, "out of memory");
    }
    add_segments(points, file, sums);
    double explained = 0;
    double whole = 0;
    for (int bin = 0; bin < points->bins; bin++) {
        const double reference = sums[bin].reference + 1e-30;
        want_opposite(noise, slot, bin, sums[bin].cross / reference);
        noise->power[bin] += sums[bin].reference;
        explained += points->weights[bin] * squared_magnitude(sums[bin].cross) / reference;
        whole += points->weights[bin] * sums[bin].microphone;
    }
    free(sums);
    noise->coherence = fmin(noise->coherence, explained / whole);
    return explained > 0 || error_set(error, "one of its channels is silent; record it again");
}

bool noise_field_add(NoiseField *noise, int microphone, const FirSet *file, Error *error)
{
    ControlPoints *points = noise->points;
    const int slot = control_points_slot(points, microphone);
    if (file->channels > MICROPHONE) {
        return error_set(error,
                         "it has %d channels; give a recording of the noise's reference signal and "
                         "the microphone, or the impulse response between them",
                         file->channels);
    }
    if (file->channels == MICROPHONE) {
        return add_recording(noise, slot, file, error);
    }
    fft_load(&points->fft, file->taps, file->length);
    fft_forward(&points->fft);
    for (int bin = 0; bin < points->bins; bin++) {
        want_opposite(noise, slot, bin, fft_bins(&points->fft)[bin]);
    }
    return true;
}

/* Seconds from the filters' first tap to the first peak of what is wanted at a point. */
static double arrival_at(ControlPoints *points, int slot)
{
    Fft *fft = &points->fft;
    float complex *bins = fft_bins(fft);
    memset(bins, 0, sizeof *bins * (points->size / 2 + 1));
    for (int bin = 0; bin < points->bins; bin++) {
        /* Tapered, so that it does not ring before the peak, and moved to the middle. */
        const double taper = 1 - (double)bin / points->bins;
        bins[bin] = points->wanted[bin * points->count + slot] *
                    (float)(points->weights[bin] * (bin % 2 ? -taper : taper));
    }
    fft_backward(fft);
    float highest = 0;
    for (int n = 0; n < fft->size; n++) {
        highest = fmaxf(highest, fabsf(fft->signal[n]));
    }
    int n = 0;
    while (n + 1 < fft->size && (fabsf(fft->signal[n]) < ONSET_SHARE * highest ||
                                 fabsf(fft->signal[n + 1]) > fabsf(fft->signal[n]))) {
        n++;
    }
    return (n - fft->size / 2.0) / points->rate;
}

/* The loudspeaker that stands in the noise's way has the most time. */
static double find_early_ms(ControlPoints *points)
{
    const Layout *layout = points->ideal->layout;
    double arrivals[MAX_MICROPHONES];
    for (int slot = 0; slot < points->count; slot++) {
        arrivals[slot] = arrival_at(points, slot);
    }
    double least = INFINITY;
    for (int i = 0; i < layout->speaker_count; i++) {
        double lags[MAX_MICROPHONES];
        for (int slot = 0; slot < points->count; slot++) {
            const double metres = vec_distance(layout->speakers[i].position, points->places[slot]);
            lags[slot] = metres / layout->speed_of_sound + points->late_seconds - arrivals[slot];
        }
        least = fmin(least, quantile(lags, points->count, MOST_POINTS));
    }
    return 1000 * least;
}

void noise_field_finish(NoiseField *noise)
{
    ControlPoints *points = noise->points;
    double mean = 0;
    for (int bin = 0; bin < points->bins; bin++) {
        mean += points->weights[bin] * noise->power[bin] / points->bins;
    }
    for (int bin = 0; mean > 0 && bin < points->bins; bin++) {
        points->weights[bin] *=
            (float)(noise->power[bin] / (noise->power[bin] + HALF_WEIGHT_POWER * mean));
    }
    noise->early_ms = find_early_ms(points);
}
