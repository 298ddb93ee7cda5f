/* Bands are added one at a time from a fixed choice of broad shapes, none of which can fill a
 * narrow notch. After each, all are chosen again in turn. */
#include "analysis/calibrate/eq_fit.h"

#include "analysis/measure/median.h"
#include "analysis/measure/speaker_filter.h"
#include "model/units.h"

enum { REFITS = 4, STEPS_PER_THIRD = 2 };

static const double DEEPEST_CUT_DB = 15;
static const double LEAST_GAIN_DB = 0.25; /* smaller errors are left */
static const double TRIAL_DB = 6;         /* at which a shape is drawn, to be scaled */

static const struct {
    EqType type;
    double q;
} shapes[] = {{EQ_HIGH_SHELF, 0.7}, {EQ_LOW_SHELF, 0.7}, {EQ_PEAK, 0.5},
              {EQ_PEAK, 0.8},       {EQ_PEAK, 1.3},      {EQ_PEAK, 2}};

double eq_fit_db(const EqFit *fit, double hz, double rate)
{
    return fit->gain_db + db_from_gain(cabs(speaker_filter_eq(fit->bands, fit->count, hz, rate)));
}

static double band_db(const EqBand *band, int third, double rate)
{
    return db_from_gain(cabs(speaker_filter_eq(band, 1, third_hz(third), rate)));
}

static void find_rest(const EqFit *fit, const double *deviation_db, double rate, double *rest)
{
    for (int third = 0; third < THIRDS; third++) {
        rest[third] = deviation_db[third] + eq_fit_db(fit, third_hz(third), rate);
    }
}

/* Fits the band's gain, and a gain for all frequencies, to cancel `rest`. Returns the sum of
 * squares that is left. The common gain costs a little, so the bands stay where the fault is. */
static double fit_gains(EqBand *band, const double *rest, double rate, double *common_db)
{
    const double common_cost = 0.1;
    double count = common_cost;
    double shape_sum = 0;
    double shape_squares = 1e-9;
    double rest_sum = 0;
    double products = 0;
    double rest_squares = 0;
    band->gain_db = TRIAL_DB;
    for (int third = 0; third < THIRDS; third++) {
        if (!isnan(rest[third])) {
            const double shape = band_db(band, third, rate) / TRIAL_DB;
            count++;
            shape_sum += shape;
            shape_squares += shape * shape;
            rest_sum += rest[third];
            products += shape * rest[third];
            rest_squares += rest[third] * rest[third];
        }
    }
    const double gain = clamp((rest_sum * shape_sum - products * count) /
                                  (shape_squares * count - shape_sum * shape_sum),
                              -DEEPEST_CUT_DB, MAX_EQ_BOOST_DB);
    const double common = -(rest_sum + gain * shape_sum) / count;
    band->gain_db = round(gain * 10) / 10;
    *common_db = common;
    return rest_squares + gain * gain * shape_squares + 2 * gain * products -
           common * common * count;
}

/* Chooses band `index` anew, with the others as they are. */
static void choose_band(EqFit *fit, int index, const double *deviation_db, double rate)
{
    double rest[THIRDS];
    fit->bands[index] = (EqBand){.frequency = 1000, .q = 1};
    find_rest(fit, deviation_db, rate, rest);
    double least = INFINITY;
    double best_common = 0;
    for (int step = 0; step <= (THIRDS - 1) * STEPS_PER_THIRD; step++) {
        if (isnan(rest[step / STEPS_PER_THIRD])) {
            continue;
        }
        for (size_t i = 0; i < sizeof shapes / sizeof *shapes; i++) {
            EqBand band = {.type = shapes[i].type,
                           .frequency = round(third_hz((double)step / STEPS_PER_THIRD) / 10) * 10,
                           .q = shapes[i].q};
            double common = 0;
            const double squares = fit_gains(&band, rest, rate, &common);
            if (squares < least) {
                least = squares;
                best_common = common;
                fit->bands[index] = band;
            }
        }
    }
    fit->gain_db += best_common;
}

static bool within(const EqFit *fit, const double *deviation_db, const double *tolerance_db,
                   double share, double rate)
{
    double rest[THIRDS];
    find_rest(fit, deviation_db, rate, rest);
    for (int third = 0; third < THIRDS; third++) {
        if (fabs(rest[third]) > share * tolerance_db[third]) {
            return false;
        }
    }
    return true;
}

static double highest_eq_db(const EqFit *fit, double rate)
{
    enum { STEPS = 240 }; /* from 20 Hz to 20 kHz */
    double highest = 0;
    for (int step = 0; step <= STEPS; step++) {
        const double hz = 20 * pow(1000, (double)step / STEPS);
        highest = fmax(highest, eq_fit_db(fit, hz, rate) - fit->gain_db);
    }
    return highest;
}

static void bound_boost(EqFit *fit, double rate)
{
    const double step_db = 0.1;
    while (highest_eq_db(fit, rate) > MAX_EQ_BOOST_DB + step_db / 10) {
        for (int i = 0; i < fit->count; i++) {
            fit->bands[i].gain_db -= fit->bands[i].gain_db > 0 ? step_db : 0;
        }
    }
    const double room_db = MAX_BOOST_DB - highest_eq_db(fit, rate);
    fit->gain_db = fmin(fit->gain_db, room_db);
}

EqFit eq_fit(const double deviation_db[THIRDS], const double tolerance_db[THIRDS], double rate)
{
    double levels[THIRDS];
    for (int third = 0; third < THIRDS; third++) {
        levels[third] = deviation_db[third];
    }
    EqFit fit = {.gain_db = -median(levels, THIRDS)};
    /* Once a fault is clear, it is worth mending well. */
    while (fit.count < MAX_FITTED_BANDS &&
           !within(&fit, deviation_db, tolerance_db, fit.count ? 0.6 : 1, rate)) {
        choose_band(&fit, fit.count++, deviation_db, rate);
        for (int i = 0; fit.count > 1 && i < REFITS * fit.count; i++) {
            choose_band(&fit, i % fit.count, deviation_db, rate);
        }
    }
    if (fit.count == 0 && fabs(fit.gain_db) < LEAST_GAIN_DB) {
        fit.gain_db = 0;
    }
    bound_boost(&fit, rate);
    fit.bounded = !within(&fit, deviation_db, tolerance_db, 2, rate);
    return fit;
}
