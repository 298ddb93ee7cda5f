/* With G the plant and r the wanted pressures, each frequency by itself would have
 *
 *     x = W r,  with  W = Gᴴ (G Gᴴ + λ I)⁻¹ = (Gᴴ G + λ I)⁻¹ Gᴴ,
 *
 * but that rings before time 0, and cutting it off there would spoil it. So the alternating
 * direction method of multipliers goes back and forth between that solution, pulled by ρ towards
 * the last causal one, and the nearest causal filters. W is made only once, for λ + ρ.
 *
 * λ is chosen for each band by the error at points left out, one at a time. That error is the
 * point's own, divided by 1 less its diagonal entry of G W. */
#include "analysis/design/least_squares.h"

#include "model/units.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

/* LAPACK's Cholesky factoring, whose last argument is the length of the first. Debian's header for
 * it comes only with a further library. */
void cpotrf_(const char *triangle, const int *size, float complex *matrix, const int *stride,
             int *status, size_t letters);

enum { ROUNDS = 25, BANDS_TRIED = 8, BINS_TRIED = 4, PENALTIES = 6 };

/* In shares of the plant's mean power at one point. The lowest λ allows for responses that have
 * changed by about -30 dB since they were measured. */
static const double LOWEST_PENALTY = 0.001;
static const double PENALTY_STEP = 5;
static const double PULL = 0.1;             /* ρ */
static const double UNWEIGHTED_PENALTY = 3; /* where the error does not count */

static const double WORTH_LOWERING = 0.9; /* of the error, for a lower λ to be taken */
static const double OVERSHOOT = 1.6;      /* of each round, which speeds them up */
static const double BAND_RATIO = 1.6;     /* from one band that λ is chosen for to the next */
static const double WEIGHED = 1e-3;       /* the least weight that is not taken for 0 */

static const float complex one = 1;
static const float complex minus_one = -1;

typedef struct {
    const FitProblem *problem;
    int points; /* that are fitted */
    int bins;   /* of the result */
    double power;
    double *penalties;       /* by bin of the result */
    float complex *inverses; /* W, by bin of the problem, point and loudspeaker */
    /* By loudspeaker and bin: the last solution, the causal one, and their summed difference. */
    float complex *loose, *causal, *gap;
    float complex *gram, *at_points, *at_speakers, *shaped;
    Fft fft;
} FitWork;

static const float complex *plant_at(const FitWork *work, int bin)
{
    const FitProblem *problem = work->problem;
    return problem->plant + (size_t)bin * problem->points * problem->speakers;
}

/* W for the shaped plant, by the smaller of its two forms. */
static bool invert(const FitWork *work, int bin, double penalty, float complex *inverse)
{
    const int speakers = work->problem->speakers;
    const int points = work->points;
    const float complex *plant = plant_at(work, bin);
    const float complex *shape = work->problem->shape + bin * speakers;
    for (int m = 0; m < points; m++) {
        for (int i = 0; i < speakers; i++) {
            inverse[m * speakers + i] = plant[m * speakers + i] * conjf(shape[i]);
        }
    }
    const bool by_points = points < speakers;
    const int size = by_points ? points : speakers;
    cblas_cherk(CblasColMajor, CblasUpper, by_points ? CblasConjTrans : CblasNoTrans, size,
                by_points ? speakers : points, 1, inverse, speakers, 0, work->gram, size);
    for (int i = 0; i < size; i++) {
        work->gram[i * (size + 1)] += (float)penalty;
    }
    int status = 0;
    cpotrf_("U", &size, work->gram, &size, &status, 1);
    for (int step = 0; status == 0 && step < 2; step++) {
        cblas_ctrsm(CblasColMajor, by_points ? CblasRight : CblasLeft, CblasUpper,
                    step == by_points ? CblasConjTrans : CblasNoTrans, CblasNonUnit, speakers,
                    points, &one, work->gram, size, inverse, speakers);
    }
    return status == 0;
}

/* Leaves in `at_points` what a result `x`, by loudspeaker, leaves to be made. */
static void find_rest(const FitWork *work, int bin, const float complex *x)
{
    const FitProblem *problem = work->problem;
    const int speakers = problem->speakers;
    for (int i = 0; i < speakers; i++) {
        work->shaped[i] = problem->shape[bin * speakers + i] * x[i];
    }
    memcpy(work->at_points, problem->wanted + bin * problem->points,
           sizeof(float complex) * work->points);
    cblas_cgemv(CblasColMajor, CblasConjTrans, speakers, work->points, &minus_one,
                plant_at(work, bin), speakers, work->shaped, 1, &one, work->at_points, 1);
}

/* Adds W times that rest to `x`. */
static void approach(const FitWork *work, int bin, const float complex *inverse, float complex *x)
{
    const int speakers = work->problem->speakers;
    find_rest(work, bin, x);
    cblas_cgemv(CblasColMajor, CblasNoTrans, speakers, work->points, &one, inverse, speakers,
                work->at_points, 1, &one, x, 1);
}

/* --- The penalty --------------------------------------------------------------------------- */

static double mean_power(const FitWork *work)
{
    const FitProblem *problem = work->problem;
    double sum = 0;
    double weights = 0;
    for (int bin = 0; bin < problem->bins; bin++) {
        const float complex *plant = plant_at(work, bin);
        for (int i = 0; i < work->points * problem->speakers; i++) {
            sum += problem->weights[bin] * squared_magnitude(plant[i]);
        }
        weights += problem->weights[bin];
    }
    return fmax(sum / (weights * work->points), 1e-20);
}

static double penalty_tried(int index)
{
    return LOWEST_PENALTY * pow(PENALTY_STEP, index);
}

static double left_out_error(const FitWork *work, int bin, double penalty)
{
    const int speakers = work->problem->speakers;
    const float complex *shape = work->problem->shape + bin * speakers;
    float complex *inverse = work->inverses;
    if (!invert(work, bin, penalty * work->power, inverse)) {
        return INFINITY;
    }
    memset(work->at_speakers, 0, sizeof(float complex) * speakers);
    approach(work, bin, inverse, work->at_speakers);
    find_rest(work, bin, work->at_speakers);
    double error = 0;
    for (int m = 0; m < work->points; m++) {
        const float complex *plant = plant_at(work, bin) + m * speakers;
        double own_share = 0;
        for (int i = 0; i < speakers; i++) {
            own_share += crealf(conjf(plant[i]) * shape[i] * inverse[m * speakers + i]);
        }
        error += squared_magnitude(work->at_points[m]) / pow(1 - own_share, 2);
    }
    return error;
}

/* For the band around `centre`, a bin. */
static double choose_penalty(FitWork *work, double centre)
{
    /* One point alone cannot be left out. */
    if (work->points == 1) {
        return penalty_tried(1);
    }
    double errors[PENALTIES] = {0};
    for (int i = 0; i < BINS_TRIED; i++) {
        const double bin = centre * pow(BAND_RATIO, (i + 0.5) / BINS_TRIED - 0.5);
        for (int j = 0; j < PENALTIES; j++) {
            errors[j] +=
                left_out_error(work, (int)fmin(bin, work->problem->bins - 1), penalty_tried(j));
        }
    }
    int best = PENALTIES - 1;
    for (int i = best - 1; i >= 0; i--) {
        best = errors[i] < WORTH_LOWERING * errors[best] ? i : best;
    }
    return fmin(penalty_tried(best), work->problem->highest_penalty);
}

/* Between the bands, the penalty changes smoothly: a step would ring. */
static void choose_penalties(FitWork *work)
{
    const FitProblem *problem = work->problem;
    const double top = problem->bins / sqrt(BAND_RATIO);
    double logs[BANDS_TRIED + 1];
    for (int band = 0; band < BANDS_TRIED; band++) {
        logs[band] = log(choose_penalty(work, top / pow(BAND_RATIO, band)));
    }
    logs[BANDS_TRIED] = logs[BANDS_TRIED - 1];
    for (int bin = 0; bin < work->bins; bin++) {
        const double place = clamp(log(top / (bin + 0.5)) / log(BAND_RATIO), 0, BANDS_TRIED - 1);
        const int band = (int)place;
        const double chosen = exp(logs[band] + (place - band) * (logs[band + 1] - logs[band]));
        const double weight = bin < problem->bins ? problem->weights[bin] : 0;
        work->penalties[bin] =
            work->power * chosen * pow(UNWEIGHTED_PENALTY / chosen, pow(1 - weight, 2));
    }
}

/* --- The rounds ---------------------------------------------------------------------------- */

static bool is_weighed(const FitProblem *problem, int bin)
{
    return bin < problem->bins && problem->weights[bin] >= WEIGHED;
}

static float complex *inverse_at(const FitWork *work, int bin)
{
    return work->inverses + (size_t)bin * work->points * work->problem->speakers;
}

static bool invert_all(const FitWork *work)
{
    const FitProblem *problem = work->problem;
    bool ok = true;
    for (int bin = 0; ok && bin < problem->bins; bin++) {
        ok = !is_weighed(problem, bin) ||
             invert(work, bin, (work->penalties[bin] + PULL * work->power) / problem->weights[bin],
                    inverse_at(work, bin));
    }
    return ok;
}

static void limit_gains(const FitProblem *problem, int bin, float complex *x)
{
    const float complex *shape = problem->shape + bin * problem->speakers;
    const float complex *base = problem->base + bin * problem->speakers;
    for (int i = 0; i < problem->speakers; i++) {
        const float complex sum = base[i] + shape[i] * x[i];
        const double excess = 1 - problem->largest_gain / sqrt(squared_magnitude(sum));
        if (excess > 0) {
            x[i] -= (float)excess * sum * conjf(shape[i]);
        }
    }
}

static void fit_bins(FitWork *work)
{
    const int speakers = work->problem->speakers;
    const double pull = PULL * work->power;
    float complex *x = work->at_speakers;
    for (int bin = 0; bin < work->bins; bin++) {
        const float kept = (float)(pull / (pull + work->penalties[bin]));
        for (int i = 0; i < speakers; i++) {
            x[i] = kept * (work->causal[i * work->bins + bin] - work->gap[i * work->bins + bin]);
        }
        if (is_weighed(work->problem, bin)) {
            approach(work, bin, inverse_at(work, bin), x);
            limit_gains(work->problem, bin, x);
        }
        for (int i = 0; i < speakers; i++) {
            work->loose[i * work->bins + bin] = x[i];
        }
    }
}

static void make_causal(FitWork *work, int speaker)
{
    Fft *fft = &work->fft;
    float complex *bins = fft_bins(fft);
    const float complex *loose = work->loose + speaker * work->bins;
    float complex *causal = work->causal + speaker * work->bins;
    float complex *gap = work->gap + speaker * work->bins;
    for (int bin = 0; bin < work->bins; bin++) {
        gap[bin] += causal[bin] + (float)OVERSHOOT * (loose[bin] - causal[bin]);
        bins[bin] = gap[bin] / (float)fft->size;
    }
    fft_backward(fft);
    /* Sample 0 would spread to before time 0 at the full rate. */
    fft->signal[0] = 0;
    memset(fft->signal + fft->size / 2, 0, sizeof(float) * fft->size / 2);
    fft_forward(fft);
    for (int bin = 0; bin < work->bins; bin++) {
        causal[bin] = bins[bin];
        gap[bin] -= bins[bin];
    }
}

static bool run_rounds(FitWork *work)
{
    work->power = mean_power(work);
    choose_penalties(work);
    const bool ok = invert_all(work);
    for (int round = 0; ok && round < ROUNDS; round++) {
        fit_bins(work);
        for (int i = 0; i < work->problem->speakers; i++) {
            make_causal(work, i);
        }
    }
    return ok;
}

static float complex *new_values(size_t rows, size_t columns)
{
    return calloc(rows * columns, sizeof(float complex));
}

bool least_squares_fit(const FitProblem *problem, int fitted, FitResult *result)
{
    /* The filters are made at a low rate, which leaves room above the band for their start. */
    const int size = (int)fmin(fft_size_for(4.5 * problem->bins), problem->size);
    const int speakers = problem->speakers;
    const int bins = size / 2 + 1;
    FitWork work = {.problem = problem,
                    .points = fitted,
                    .bins = bins,
                    .penalties = calloc(bins, sizeof(double)),
                    .inverses = new_values(problem->bins, fitted * speakers),
                    .loose = new_values(speakers, bins),
                    .causal = new_values(speakers, bins),
                    .gap = new_values(speakers, bins),
                    .gram = new_values(fitted, fitted),
                    .at_points = new_values(fitted, 1),
                    .at_speakers = new_values(speakers, 1),
                    .shaped = new_values(speakers, 1)};
    const bool ok = fft_init(&work.fft, size) && work.penalties && work.inverses && work.loose &&
                    work.causal && work.gap && work.gram && work.at_points && work.at_speakers &&
                    work.shaped && run_rounds(&work);
    result->bins = bins;
    result->values = work.causal;
    fft_release(&work.fft);
    free(work.penalties);
    free(work.inverses);
    free(work.loose);
    free(work.gap);
    free(work.gram);
    free(work.at_points);
    free(work.at_speakers);
    free(work.shaped);
    return ok;
}
