#include "analysis/design/design.h"

#include "analysis/design/least_squares.h"
#include "model/units.h"

#include <string.h>

enum {
    LEFT_OUT_ONE_IN = 5,
    FADED_ONE_IN = 8, /* of the taps, at the filters' end */
    FINER = 4,        /* the transform that finds the largest gain, than the design's */
};

static const double LOWEST_OCTAVE_HZ = 62.5;
static const double OVERALL_FROM_HZ = 100;
static const double GAIN_MARGIN = 0.9; /* the fit aims this far below the largest gain */

/* A correction that does not carry to other seats is nearly left out. A noise is always lowered at
 * the points themselves. */
static const double HIGHEST_PENALTY = 3;
static const double HIGHEST_CANCELLING_PENALTY = 0.05;

typedef struct {
    ControlPoints *points;
    FitProblem problem;
    double largest_gain;
    FirSet *correction, *filters; /* by output, like the base */
    float complex *base, *shape;  /* by bin and output */
    float complex *spectra;       /* of the filters, the same */
    float complex *rest;          /* by bin and slot: what the base leaves to be made */
    float complex *fine_base;     /* one output's */
    Fft fine;
} DesignWork;

static void fade_end(FirSet *set)
{
    const int faded = set->length / FADED_ONE_IN;
    for (int channel = 1; channel <= set->channels; channel++) {
        float *end = fir_set_channel(set, channel) + set->length;
        for (int n = 1; n <= faded; n++) {
            end[-n] *= (float)smoothstep(n, 0, faded);
        }
    }
}

static void transform_all(ControlPoints *points, const FirSet *set, float complex *spectra)
{
    for (int output = 0; output < points->speakers; output++) {
        fft_load(&points->fft, fir_set_channel(set, output + 1), set->length);
        fft_forward(&points->fft);
        for (int bin = 0; bin < points->bins; bin++) {
            spectra[bin * points->speakers + output] = fft_bins(&points->fft)[bin];
        }
    }
}

/* What filters with these spectra leave to be made at a point. */
static float complex rest_at(const ControlPoints *points, const float complex *spectra, int bin,
                             int slot)
{
    const float complex *plant = control_points_plant(points, bin, slot);
    float complex rest = points->wanted[bin * points->count + slot];
    for (int output = 0; output < points->speakers; output++) {
        rest -= conjf(plant[output]) * spectra[bin * points->speakers + output];
    }
    return rest;
}

/* --- The largest gain ---------------------------------------------------------------------- */

static const float complex *transform_finely(DesignWork *work, const FirSet *set, int output)
{
    fft_load(&work->fine, fir_set_channel(set, output + 1), set->length);
    fft_forward(&work->fine);
    return fft_bins(&work->fine);
}

static double find_largest_gain(DesignWork *work, const FirSet *set)
{
    double largest = 0;
    for (int output = 0; output < set->channels; output++) {
        const float complex *bins = transform_finely(work, set, output);
        for (int bin = 0; bin <= work->fine.size / 2; bin++) {
            const double power = squared_magnitude(bins[bin]);
            largest = power > largest ? power : largest;
        }
    }
    return sqrt(largest);
}

/* Turns the whole source down if plain WFS would pass the limit. Returns the factor. */
static double limit_base(DesignWork *work)
{
    ControlPoints *points = work->points;
    const float level =
        (float)fmin(GAIN_MARGIN * work->largest_gain / find_largest_gain(work, points->base), 1);
    for (int i = 0; i < points->base->channels * points->base->length; i++) {
        points->base->taps[i] *= level;
    }
    for (int i = 0; i < points->bins * points->count; i++) {
        points->wanted[i] *= level;
    }
    return level;
}

/* The greatest share, up to 1, of an output's correction that keeps it within the limit. */
static double allowed_share(DesignWork *work, int output)
{
    const int bins = work->fine.size / 2 + 1;
    const double limit = pow(0.99 * work->largest_gain, 2); /* the peak may lie between two bins */
    memcpy(work->fine_base, transform_finely(work, work->points->base, output),
           sizeof(float complex) * bins);
    const float complex *correction = transform_finely(work, work->correction, output);
    double share = 1;
    for (int bin = 0; bin < bins; bin++) {
        const float complex base = work->fine_base[bin];
        if (squared_magnitude(base + (float)share * correction[bin]) > limit) {
            const double power = squared_magnitude(correction[bin]);
            const double along = crealf(base * conjf(correction[bin]));
            share =
                (sqrt(along * along + power * (limit - squared_magnitude(base))) - along) / power;
        }
    }
    return share;
}

/* --- One design ---------------------------------------------------------------------------- */

static void make_correction(DesignWork *work, const FitResult *fit)
{
    ControlPoints *points = work->points;
    const Layout *layout = points->ideal->layout;
    float complex *bins = fft_bins(&points->fft);
    for (int output = 0; output < points->speakers; output++) {
        memset(bins, 0, sizeof *bins * (points->size / 2 + 1));
        for (int bin = 0; bin < fit->bins; bin++) {
            const double band = 1 - smoothstep(bin, points->bins, fit->bins - 1);
            bins[bin] = fit->values[output * fit->bins + bin] * (band / points->size) *
                        control_points_crossover(layout, output >= layout->speaker_count,
                                                 control_points_hz(points, bin));
        }
        fft_backward(&points->fft);
        memcpy(fir_set_channel(work->correction, output + 1), points->fft.signal,
               sizeof(float) * work->correction->length);
    }
    fade_end(work->correction);
}

/* Leaves the filters and their spectra. */
static bool design_for(DesignWork *work, int fitted)
{
    ControlPoints *points = work->points;
    FitResult fit = {0};
    const bool ok = least_squares_fit(&work->problem, fitted, &fit);
    if (ok) {
        make_correction(work, &fit);
    }
    free(fit.values);
    for (int output = 0; ok && output < points->speakers; output++) {
        const float share = (float)allowed_share(work, output);
        const float *base = fir_set_channel(points->base, output + 1);
        const float *correction = fir_set_channel(work->correction, output + 1);
        float *taps = fir_set_channel(work->filters, output + 1);
        for (int n = 0; n < work->filters->length; n++) {
            taps[n] = base[n] + share * correction[n];
        }
    }
    transform_all(points, work->filters, work->spectra);
    return ok;
}

/* At the slots from `first` on. Each octave counts alike, as for pink noise. */
static DesignError find_error(const DesignWork *work, int first, double from_hz, double to_hz)
{
    const ControlPoints *points = work->points;
    double wanted = 0;
    double before = 0;
    double after = 0;
    for (int bin = 1; bin < points->bins; bin++) {
        const double hz = control_points_hz(points, bin);
        const double weight = points->weights[bin] / hz;
        for (int slot = first; hz >= from_hz && hz < to_hz && slot < points->count; slot++) {
            wanted += weight * squared_magnitude(points->wanted[bin * points->count + slot]);
            before += weight * squared_magnitude(work->rest[bin * points->count + slot]);
            after += weight * squared_magnitude(rest_at(points, work->spectra, bin, slot));
        }
    }
    return (DesignError){from_hz, to_hz, wanted > 0 ? 10 * log10(before / wanted) : NAN,
                         wanted > 0 ? 10 * log10(after / wanted) : NAN};
}

static DesignError find_overall_error(const DesignWork *work, int first)
{
    const double to_hz = work->points->handover_hz / 2;
    return find_error(work, first, fmin(OVERALL_FROM_HZ, to_hz / 2), to_hz);
}

/* --- The whole ----------------------------------------------------------------------------- */

static void pose_problem(DesignWork *work)
{
    ControlPoints *points = work->points;
    const Layout *layout = points->ideal->layout;
    transform_all(points, points->base, work->base);
    for (int bin = 0; bin < points->bins; bin++) {
        for (int slot = 0; slot < points->count; slot++) {
            work->rest[bin * points->count + slot] = rest_at(points, work->base, bin, slot);
        }
        for (int output = 0; output < points->speakers; output++) {
            work->shape[bin * points->speakers + output] = control_points_crossover(
                layout, output >= layout->speaker_count, control_points_hz(points, bin));
        }
    }
    work->problem = (FitProblem){.size = points->size,
                                 .bins = points->bins,
                                 .speakers = points->speakers,
                                 .points = points->count,
                                 .plant = points->plant,
                                 .wanted = work->rest,
                                 .weights = points->weights,
                                 .base = work->base,
                                 .shape = work->shape,
                                 .largest_gain = GAIN_MARGIN * work->largest_gain,
                                 .highest_penalty = points->cancels ? HIGHEST_CANCELLING_PENALTY
                                                                    : HIGHEST_PENALTY};
}

static FirSet *by_channel(const DesignWork *work)
{
    const ControlPoints *points = work->points;
    const Layout *layout = points->ideal->layout;
    const int length = work->filters->length;
    FirSet *set = fir_set_new(layout->geometry.channels, points->origin + length, points->rate);
    for (int output = 0; set && output < points->speakers; output++) {
        memcpy(fir_set_channel(set, layout_output(layout, output)->channel) + points->origin,
               fir_set_channel(work->filters, output + 1), sizeof(float) * length);
    }
    return set;
}

static bool design(DesignWork *work, DesignResult *result)
{
    ControlPoints *points = work->points;
    fade_end(points->base);
    result->level = limit_base(work);
    pose_problem(work);

    result->left_out = (points->count + LEFT_OUT_ONE_IN - 2) / LEFT_OUT_ONE_IN;
    const int kept = points->count - result->left_out;
    if (result->left_out > 0 && !design_for(work, kept)) {
        return false;
    }
    result->overall = find_overall_error(work, kept);
    for (int octave = 0; octave < DESIGN_OCTAVES; octave++) {
        const double from_hz = LOWEST_OCTAVE_HZ * exp2(octave - 0.5);
        result->octaves[octave] =
            find_error(work, kept, from_hz, fmin(2 * from_hz, points->handover_hz));
    }
    if (!design_for(work, points->count)) {
        return false;
    }
    result->fitted = find_overall_error(work, 0);
    result->largest_gain = find_largest_gain(work, work->filters);
    result->filters = by_channel(work);
    return result->filters;
}

bool design_filters(ControlPoints *points, double largest_gain, DesignResult *result)
{
    const size_t values = (size_t)points->bins * points->speakers;
    const int fine_size = FINER * points->size;
    DesignWork work = {.points = points,
                       .largest_gain = largest_gain,
                       .correction = fir_set_new(points->speakers, points->size / 2, points->rate),
                       .filters = fir_set_new(points->speakers, points->size / 2, points->rate),
                       .base = calloc(values, sizeof(float complex)),
                       .shape = calloc(values, sizeof(float complex)),
                       .spectra = calloc(values, sizeof(float complex)),
                       .rest = calloc(points->bins * points->count, sizeof(float complex)),
                       .fine_base = calloc(fine_size / 2 + 1, sizeof(float complex))};
    *result = (DesignResult){0};
    const bool ok = fft_init(&work.fine, fine_size) && work.correction && work.filters &&
                    work.base && work.shape && work.spectra && work.rest && work.fine_base &&
                    design(&work, result);
    fft_release(&work.fine);
    free(work.correction);
    free(work.filters);
    free(work.base);
    free(work.shape);
    free(work.spectra);
    free(work.rest);
    free(work.fine_base);
    return ok;
}
