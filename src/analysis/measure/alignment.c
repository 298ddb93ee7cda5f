#include "analysis/measure/alignment.h"

#include <math.h>
#include <string.h>

enum { ROUNDS = 3, STEPS = 24 }; /* STEPS of STEP_SECONDS to each side of the envelope's peak */

static const double STEP_SECONDS = 8e-6;

typedef struct {
    float complex bins[TIMING_BINS];
} PulseShape;

static double energy(const float complex *bins)
{
    double sum = 1e-30;
    for (int bin = 0; bin < TIMING_BINS; bin++) {
        sum += squared_magnitude(bins[bin]);
    }
    return sum;
}

/* The signal that has this spectrum, at one time. */
static double sample_at(const float complex *bins, double rate, double seconds)
{
    const double angle = 2 * M_PI * direct_sound_bin_hz(rate, 0) * seconds;
    const double complex step = cos(angle) + I * sin(angle);
    double complex sum = 0;
    for (int bin = TIMING_BINS - 1; bin >= 0; bin--) {
        sum = (sum + bins[bin]) * step;
    }
    return creal(sum);
}

/* The time and the value of its highest peak, of either sign. */
static Alignment highest_peak(const float complex *bins, double rate)
{
    double values[2 * STEPS + 1];
    int best = STEPS;
    for (int i = 0; i <= 2 * STEPS; i++) {
        values[i] = sample_at(bins, rate, (i - STEPS) * STEP_SECONDS);
    }
    for (int i = 1; i < 2 * STEPS; i++) {
        best = fabs(values[i]) > fabs(values[best]) ? i : best;
    }
    const double bend = values[best - 1] - 2 * values[best] + values[best + 1];
    const double vertex = bend != 0 ? (values[best - 1] - values[best + 1]) / (2 * bend) : 0;
    return (Alignment){(best - STEPS + fmax(fmin(vertex, 1), -1)) * STEP_SECONDS, values[best]};
}

/* Its time counts from the sound's own. */
static Alignment match(const DirectSound *sound, const PulseShape *shape, double rate)
{
    float complex product[TIMING_BINS];
    for (int bin = 0; bin < TIMING_BINS; bin++) {
        product[bin] = sound->spectrum[bin] * conjf(shape->bins[bin]);
    }
    Alignment alignment = highest_peak(product, rate);
    alignment.match /= sqrt(energy(sound->spectrum) * energy(shape->bins));
    return alignment;
}

static void add_aligned(PulseShape *sum, const DirectSound *sound, Alignment alignment, double rate)
{
    const double weight = alignment.match / sqrt(energy(sound->spectrum));
    for (int bin = 0; bin < TIMING_BINS; bin++) {
        const double turns = direct_sound_bin_hz(rate, bin) * alignment.time;
        sum->bins[bin] +=
            sound->spectrum[bin] * (float complex)(weight * cexp(2 * M_PI * I * turns));
    }
}

void align_direct_sounds(const DirectSound *sounds, int count, double rate, Alignment *alignments)
{
    /* The first guess is a plain pulse. */
    PulseShape shape;
    for (int bin = 0; bin < TIMING_BINS; bin++) {
        shape.bins[bin] = 1;
    }
    for (int round = 0; round < ROUNDS; round++) {
        PulseShape sum = {{0}};
        for (int i = 0; i < count; i++) {
            alignments[i] = (Alignment){NAN, 0};
            if (sounds[i].found) {
                alignments[i] = match(&sounds[i], &shape, rate);
                add_aligned(&sum, &sounds[i], alignments[i], rate);
                alignments[i].time += sounds[i].time;
            }
        }
        shape = sum;
    }
    const double sign = highest_peak(shape.bins, rate).match < 0 ? -1 : 1;
    for (int i = 0; i < count; i++) {
        alignments[i].match *= sign;
    }
}
