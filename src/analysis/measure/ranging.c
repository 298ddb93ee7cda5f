#include "analysis/measure/ranging.h"

#include "analysis/measure/median.h"
#include "dsp/linear.h"

#include <string.h>

enum { UNKNOWNS = 4, FIT_STEPS = 60, SETTLE_ROUNDS = 3, SWAP_ROUNDS = 4, FEWEST_TO_MOVE_BY = 8 };

/* Metres. */
static const double LEAST_SCATTER = 0.0005;
static const double FINEST_PRECISION = 0.00005;
static const double LEAST_DELAY_SCATTER = 0.004;
static const double TAPE_SLIP = 0.08;
static const double GOOD_MICROPHONE_FIT = 0.025;
static const double FARTHEST_MICROPHONE_MOVE = 0.25;
static const double WORST_SCATTER = 0.08;
static const double LEAST_MOVE = 0.015;
static const double FARTHEST_MOVE = 2;
static const double WORTH_NAMING = 0.01; /* of ranges that disagree, rms */

/* Costs are sums of squares, in units of the scatter. */
static const double UNLIKELY = 9;
static const double DELAY_FAULT = 16;  /* the most that any common delay costs */
static const double EACH_UNKNOWN = 12; /* that a fit uses */

/* The ranges between one point and many that are known. */
typedef struct {
    int count;
    Vec from[MAX_FILE_CHANNELS];
    double range[MAX_FILE_CHANNELS];
} Ranges;

typedef struct {
    Vec place;
    double delay;
} RangeFit;

typedef struct {
    bool height, delay; /* are free, besides the place in plan */
    bool robust;        /* ranges far off the rest count for little */
} FitFreedom;

static double *range_at(const Ranging *ranging, int speaker, int microphone)
{
    return &ranging->ranges[speaker * ranging->microphones + microphone];
}

static double residual_at(const Ranging *ranging, int speaker, int microphone, Vec place)
{
    return *range_at(ranging, speaker, microphone) -
           vec_distance(place, ranging->microphone_places[microphone]);
}

static void add_range(Ranges *ranges, Vec from, double range)
{
    if (!isnan(range)) {
        ranges->from[ranges->count] = from;
        ranges->range[ranges->count++] = range;
    }
}

static double fit_residual(const Ranges *ranges, int i, RangeFit fit)
{
    return ranges->range[i] - fit.delay - vec_distance(fit.place, ranges->from[i]);
}

/* About their median, which `*centre` gets. */
static double fit_spread(const Ranges *ranges, RangeFit fit, double *centre)
{
    double residuals[MAX_FILE_CHANNELS];
    for (int i = 0; i < ranges->count; i++) {
        residuals[i] = fit_residual(ranges, i, fit);
    }
    *centre = median(residuals, ranges->count);
    return median_spread(residuals, ranges->count, *centre);
}

/* One step of Gauss and Newton, damped so that what the ranges cannot tell stays as it is. */
static RangeFit improve(const Ranges *ranges, RangeFit fit, FitFreedom freedom, double damping)
{
    double centre = 0;
    const double scale =
        freedom.robust ? 2 * fmax(fit_spread(ranges, fit, &centre), LEAST_SCATTER) : INFINITY;
    fit.delay += centre;
    double normal[UNKNOWNS][UNKNOWNS] = {{0}};
    double step[UNKNOWNS] = {0};
    for (int i = 0; i < ranges->count; i++) {
        const double residual = fit_residual(ranges, i, fit);
        const double weight = 1 / (1 + pow(residual / scale, 2));
        const Vec way = vec_unit(vec_sub(fit.place, ranges->from[i]), (Vec){0});
        const double slopes[UNKNOWNS] = {way.x, way.y, freedom.height ? way.z : 0, freedom.delay};
        for (int row = 0; row < UNKNOWNS; row++) {
            step[row] += weight * slopes[row] * residual;
            for (int column = 0; column < UNKNOWNS; column++) {
                normal[row][column] += weight * slopes[row] * slopes[column];
            }
            normal[row][row] += weight * damping;
        }
    }
    linear_solve(normal[0], step, UNKNOWNS, 1);
    return (RangeFit){vec_add(fit.place, (Vec){step[0], step[1], step[2]}), fit.delay + step[3]};
}

static RangeFit fit_place(const Ranges *ranges, Vec start, FitFreedom freedom)
{
    const double first_damping = 0.1;
    const double least_damping = freedom.robust ? 0.01 : 1e-6;
    RangeFit fit = {start, 0};
    for (int step = 0; step < FIT_STEPS; step++) {
        fit = improve(ranges, fit, freedom, fmax(first_damping * pow(0.7, step), least_damping));
    }
    return fit;
}

/* --- Microphones --------------------------------------------------------------------------- */

/* What three residuals in four stay within, about their median. */
static double fit_reach(const Ranges *ranges, RangeFit fit)
{
    double centre = 0;
    fit_spread(ranges, fit, &centre);
    double sizes[MAX_FILE_CHANNELS];
    for (int i = 0; i < ranges->count; i++) {
        sizes[i] = fabs(fit_residual(ranges, i, fit) - centre);
    }
    return quantile(sizes, ranges->count, 0.75);
}

/* A move must explain most of the residuals, or it would swallow the loudspeakers' own delays. One
 * that is too long for a slip of the tape measure must explain nearly all. */
static void settle_microphone(Ranging *ranging, int microphone, const double *delays)
{
    Ranges ranges = {0};
    for (int i = 0; i < ranging->speakers; i++) {
        add_range(&ranges, ranging->places[i], *range_at(ranging, i, microphone) - delays[i]);
    }
    if (ranges.count < FEWEST_TO_MOVE_BY) {
        return;
    }
    Vec *place = &ranging->microphone_places[microphone];
    const RangeFit fit = fit_place(&ranges, *place, (FitFreedom){true, true, true});
    const double move = vec_length(vec_flat(vec_sub(fit.place, *place)));
    const double before = fit_reach(&ranges, (RangeFit){*place, 0});
    const double after = fit_reach(&ranges, fit);
    if (after < before / (move < TAPE_SLIP ? 3 : 12) && after < GOOD_MICROPHONE_FIT &&
        before > LEAST_SCATTER) {
        *place = fit.place;
    }
}

static double remove_latency(Ranging *ranging, int microphone, const double *delays)
{
    double residuals[MAX_FILE_CHANNELS];
    for (int i = 0; i < ranging->speakers; i++) {
        residuals[i] = residual_at(ranging, i, microphone, ranging->places[i]) - delays[i];
    }
    const double latency = median(residuals, ranging->speakers);
    for (int i = 0; i < ranging->speakers; i++) {
        *range_at(ranging, i, microphone) -= latency;
    }
    return latency;
}

double ranging_delay(const Ranging *ranging, int speaker)
{
    double residuals[MAX_MICROPHONES];
    for (int m = 0; m < ranging->microphones; m++) {
        residuals[m] = residual_at(ranging, speaker, m, ranging->places[speaker]);
    }
    return median(residuals, ranging->microphones);
}

typedef struct {
    int count;
    double mean;
    double squares; /* about the mean */
} ResidualSums;

static ResidualSums sum_residuals(const Ranging *ranging, int speaker, Vec place)
{
    ResidualSums sums = {0};
    for (int m = 0; m < ranging->microphones; m++) {
        const double residual = residual_at(ranging, speaker, m, place);
        if (!isnan(residual)) {
            const double step = residual - sums.mean;
            sums.mean += step / ++sums.count;
            sums.squares += step * (residual - sums.mean);
        }
    }
    return sums;
}

static void measure_scatter(Ranging *ranging)
{
    double scatters[MAX_FILE_CHANNELS];
    double means[MAX_FILE_CHANNELS];
    for (int i = 0; i < ranging->speakers; i++) {
        const ResidualSums sums = sum_residuals(ranging, i, ranging->places[i]);
        scatters[i] = sums.count > 1 ? sqrt(sums.squares / (sums.count - 1)) : NAN;
        means[i] = sums.count > 0 ? sums.mean : NAN;
    }
    ranging->precision = fmax(median_spread(scatters, ranging->speakers, 0), FINEST_PRECISION);
    ranging->scatter = fmax(ranging->precision, LEAST_SCATTER);
    ranging->delay_scatter = fmax(median_spread(means, ranging->speakers, 0), LEAST_DELAY_SCATTER);
}

void ranging_remove_latencies(Ranging *ranging)
{
    double delays[MAX_FILE_CHANNELS] = {0};
    for (int round = 0; round < SETTLE_ROUNDS; round++) {
        for (int m = 0; m < ranging->microphones; m++) {
            ranging->latencies[m] += remove_latency(ranging, m, delays);
        }
        for (int i = 0; i < ranging->speakers; i++) {
            delays[i] = ranging_delay(ranging, i);
        }
    }
    measure_scatter(ranging);
}

double ranging_latency(const Ranging *ranging)
{
    double latencies[MAX_MICROPHONES];
    memcpy(latencies, ranging->latencies, sizeof latencies);
    return median(latencies, ranging->microphones);
}

void ranging_settle(Ranging *ranging)
{
    /* It takes three microphones to tell a loudspeaker's delay from a microphone that is off. */
    const int rounds = ranging->microphones >= 3 ? SETTLE_ROUNDS : 1;
    double delays[MAX_FILE_CHANNELS] = {0};
    for (int round = 0; round < rounds; round++) {
        for (int m = 0; m < ranging->microphones; m++) {
            settle_microphone(ranging, m, delays);
        }
        ranging_remove_latencies(ranging);
        for (int i = 0; i < ranging->speakers; i++) {
            delays[i] = ranging_delay(ranging, i);
        }
    }
}

bool ranging_check(const Ranging *ranging, const Vec *given, const char *const *names, Error *error)
{
    for (int m = 0; m < ranging->microphones; m++) {
        const Vec found = ranging->microphone_places[m];
        if (vec_distance(found, given[m]) > FARTHEST_MICROPHONE_MOVE) {
            return error_at(error, names[m], 0, NULL,
                            "its arrival times fit a microphone at %.2f,%.2f,%.2f; check the place "
                            "that it was given, and the order of the layout's channels",
                            found.x, found.y, found.z);
        }
    }
    return ranging->scatter <= WORST_SCATTER ||
           error_set(error,
                     "the responses disagree by %.2f m on where most loudspeakers are; check that "
                     "each file has its own microphone's place, and was measured with this layout",
                     ranging->scatter);
}

/* --- Swaps --------------------------------------------------------------------------------- */

/* Of supposing that `speaker` plays at the place of `other`. */
static double place_cost(const Ranging *ranging, int speaker, int other)
{
    const ResidualSums sums = sum_residuals(ranging, speaker, ranging->places[other]);
    return sums.squares / pow(ranging->scatter, 2) +
           fmin(pow(sums.mean / ranging->delay_scatter, 2), DELAY_FAULT);
}

static int heard_count(const Ranging *ranging, int speaker)
{
    return sum_residuals(ranging, speaker, ranging->places[speaker]).count;
}

/* Three ranges fix a place in plan and a delay. With fewer, only two loudspeakers that each fit the
 * other's place are believed. */
static int likeliest_place(const Ranging *ranging, int speaker, const bool *open)
{
    const int heard = heard_count(ranging, speaker);
    const bool fixed = heard >= 3;
    double least = fmin(place_cost(ranging, speaker, speaker) - UNLIKELY,
                        UNLIKELY * heard + (fixed ? DELAY_FAULT : 0));
    int best = speaker;
    for (int other = 0; other < ranging->speakers; other++) {
        if (!open[other] || other == speaker || (!fixed && heard_count(ranging, other) == 0)) {
            continue;
        }
        const double cost = fmax(place_cost(ranging, speaker, other),
                                 fixed ? 0 : place_cost(ranging, other, speaker));
        if (cost < least) {
            least = cost;
            best = other;
        }
    }
    return best;
}

/* Follows `likeliest` from `start`. A chain counts if it comes back there, or if it ends at the
 * place of a loudspeaker that was not heard, which is then taken to be at the start. */
static void take_chain(const Ranging *ranging, int start, const int *likeliest, bool *open,
                       int *plays_at)
{
    int last = start;
    for (int steps = 0; likeliest[last] != start && heard_count(ranging, last) > 0; steps++) {
        if (likeliest[last] == last || !open[likeliest[last]] || steps > ranging->speakers) {
            return;
        }
        last = likeliest[last];
    }
    for (int i = start; last != start && open[i]; i = plays_at[i]) {
        plays_at[i] = i == last ? start : likeliest[i];
        open[i] = false;
    }
}

void ranging_find_swaps(const Ranging *ranging, int *plays_at)
{
    const int count = ranging->speakers;
    bool open[MAX_FILE_CHANNELS] = {0};
    for (int i = 0; i < count; i++) {
        plays_at[i] = i;
        open[i] = heard_count(ranging, i) == 0 || place_cost(ranging, i, i) > UNLIKELY;
    }
    for (int round = 0; round < SWAP_ROUNDS; round++) {
        int likeliest[MAX_FILE_CHANNELS];
        bool taken[MAX_FILE_CHANNELS] = {0};
        for (int i = 0; i < count; i++) {
            likeliest[i] = open[i] ? likeliest_place(ranging, i, open) : i;
            taken[likeliest[i]] |= likeliest[i] != i;
        }
        /* Chains are followed from their heads first, and what is left can only be a circle. */
        for (int i = 0; i < 2 * count; i++) {
            if (open[i % count] && (i >= count || !taken[i])) {
                take_chain(ranging, i % count, likeliest, open, plays_at);
            }
        }
    }
}

/* --- Places -------------------------------------------------------------------------------- */

static double fit_squares(const Ranges *ranges, RangeFit fit)
{
    double squares = 0;
    for (int i = 0; i < ranges->count; i++) {
        squares += pow(fit_residual(ranges, i, fit), 2);
    }
    return squares;
}

/* The fit with the fewest unknowns that explains the ranges to within `scatter`. */
static RangeFit likeliest_fit(const Ranges *ranges, RangeFit unmoved, double scatter)
{
    const double variance = scatter * scatter;
    double least = fit_squares(ranges, unmoved) / variance + EACH_UNKNOWN;
    RangeFit best = unmoved;
    for (int model = 0; ranges->count >= RANGING_LOCATES_FROM && model < 4; model++) {
        const FitFreedom freedom = {.delay = model & 1, .height = model & 2};
        const RangeFit fit = fit_place(ranges, unmoved.place, freedom);
        const double cost = fit_squares(ranges, fit) / variance +
                            EACH_UNKNOWN * (2 + freedom.delay + freedom.height);
        if (cost < least && vec_distance(fit.place, unmoved.place) < FARTHEST_MOVE) {
            least = cost;
            best = fit;
        }
    }
    return best;
}

RangesVerdict ranging_locate(const Ranging *ranging, int speaker, Vec *place)
{
    Ranges ranges = {0};
    for (int m = 0; m < ranging->microphones; m++) {
        add_range(&ranges, ranging->microphone_places[m], *range_at(ranging, speaker, m));
    }
    const RangeFit unmoved = {*place, sum_residuals(ranging, speaker, *place).mean};
    const RangeFit fit = likeliest_fit(&ranges, unmoved, ranging->scatter);
    if (fit_squares(&ranges, fit) >
        ranges.count * fmax(UNLIKELY * pow(ranging->scatter, 2), pow(WORTH_NAMING, 2))) {
        return RANGES_DISAGREE;
    }
    if (vec_distance(fit.place, *place) < LEAST_MOVE) {
        return RANGES_FIT;
    }
    /* A step back looks much like a delay, so once a move is certain, all precision is used. */
    *place = likeliest_fit(&ranges, unmoved, ranging->precision).place;
    return RANGES_MOVED;
}
