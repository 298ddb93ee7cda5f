#include "analysis/calibrate/deviation.h"

#include "analysis/measure/median.h"
#include "model/bounds.h"

#include <math.h>
#include <stdlib.h>

enum {
    ANGLE_STEP = 15, /* degrees; hearings within one step share their directivity */
    FEWEST_AT_AN_ANGLE = 6,
    BASE_FROM = 3, /* the first third, 500 Hz, of those against which directivity is read */
    BASE_THIRDS = 3,
    GAIN_ROUNDS = 3,
};

static const double CLEAR = 4; /* standard errors, at which directivity is believed */

typedef struct {
    Hearing *hearings;
    int speakers, microphones, count;
    double *values; /* room for `count` */
} Hearings;

static void subtract_everywhere(Hearing *hearing, double db)
{
    for (int third = 0; third < THIRDS; third++) {
        hearing->level_db[third] -= db;
    }
}

static double overall_db(const double *levels)
{
    double copy[THIRDS];
    for (int third = 0; third < THIRDS; third++) {
        copy[third] = levels[third];
    }
    return median(copy, THIRDS);
}

/* Built from the steps between bands, so that the loudspeakers' gains do not enter it. */
static void remove_common_response(const Hearings *all)
{
    for (int third = THIRDS - 2; third >= 0; third--) {
        for (int i = 0; i < all->count; i++) {
            const double *levels = all->hearings[i].level_db;
            all->values[i] = levels[third] - levels[third + 1];
        }
        const double common = median(all->values, all->count);
        for (int i = 0; i < all->count; i++) {
            all->hearings[i].level_db[third] -= common;
        }
    }
}

/* The level in the lowest bands that are known, where a loudspeaker is least directional. */
static double base_db(const Hearing *hearing)
{
    int first = BASE_FROM;
    while (first + BASE_THIRDS < THIRDS && isnan(hearing->level_db[first])) {
        first++;
    }
    double sum = 0;
    for (int third = first; third < first + BASE_THIRDS; third++) {
        sum += hearing->level_db[third];
    }
    return sum / BASE_THIRDS;
}

static bool lies_at(const Hearing *hearing, int step)
{
    return (int)(hearing->degrees / ANGLE_STEP) == step;
}

/* NaN if too few hearings lie at that angle. */
static double directivity_db(const Hearings *all, int step, int third)
{
    int count = 0;
    for (int i = 0; i < all->count; i++) {
        const Hearing *hearing = &all->hearings[i];
        if (lies_at(hearing, step) && !isnan(hearing->level_db[third])) {
            all->values[count++] = hearing->level_db[third] - base_db(hearing);
        }
    }
    if (count < FEWEST_AT_AN_ANGLE) {
        return NAN;
    }
    const double typical = median(all->values, count);
    const double error = median_spread(all->values, count, typical) / sqrt(count);
    return fabs(typical) > CLEAR * error ? typical : 0;
}

static void remove_directivity(const Hearings *all)
{
    double pattern[THIRDS] = {0};
    for (int step = 0; step <= 180 / ANGLE_STEP; step++) {
        for (int third = 0; third < THIRDS; third++) {
            const double db = directivity_db(all, step, third);
            pattern[third] = isnan(db) ? pattern[third] : db;
        }
        for (int i = 0; i < all->count; i++) {
            for (int third = 0; lies_at(&all->hearings[i], step) && third < THIRDS; third++) {
                all->hearings[i].level_db[third] -= pattern[third];
            }
        }
    }
}

static void remove_microphone_gains(const Hearings *all)
{
    double gains[MAX_FILE_CHANNELS] = {0};
    for (int round = 0; round < GAIN_ROUNDS; round++) {
        for (int m = 0; m < all->microphones; m++) {
            for (int i = 0; i < all->speakers; i++) {
                all->values[i] =
                    overall_db(all->hearings[i * all->microphones + m].level_db) - gains[i];
            }
            const double gain = median(all->values, all->speakers);
            for (int i = 0; i < all->speakers; i++) {
                subtract_everywhere(&all->hearings[i * all->microphones + m], gain);
            }
        }
        for (int i = 0; i < all->speakers; i++) {
            for (int m = 0; m < all->microphones; m++) {
                all->values[m] = overall_db(all->hearings[i * all->microphones + m].level_db);
            }
            gains[i] = median(all->values, all->microphones);
        }
    }
}

static double find_doubt(const Hearings *all, const Deviation *deviations, int third)
{
    for (int i = 0; i < all->count; i++) {
        const double off =
            all->hearings[i].level_db[third] - deviations[i / all->microphones].db[third];
        all->values[i] = off != 0 ? off : NAN; /* the median itself tells nothing */
    }
    return fmax(median_spread(all->values, all->count, 0) / sqrt(all->microphones), 0);
}

bool deviations_find(Hearing *hearings, int speakers, int microphones, Deviation *deviations,
                     double doubt_db[THIRDS])
{
    const Hearings all = {hearings, speakers, microphones, speakers * microphones,
                          calloc(speakers * microphones, sizeof(double))};
    if (!all.values) {
        return false;
    }
    remove_common_response(&all);
    remove_directivity(&all);
    remove_microphone_gains(&all);
    for (int third = 0; third < THIRDS; third++) {
        for (int i = 0; i < speakers; i++) {
            for (int m = 0; m < microphones; m++) {
                all.values[m] = hearings[i * microphones + m].level_db[third];
            }
            deviations[i].db[third] = median(all.values, microphones);
        }
        doubt_db[third] = find_doubt(&all, deviations, third);
    }
    free(all.values);
    return true;
}
