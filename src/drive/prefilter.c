#include "drive/prefilter.h"

#include "drive/seats.h"
#include "model/units.h"

/* In a shadow, more than this would be too loud for the seats outside it. */
static const double MAX_BOOST_DB = 6;
static const double MAX_CUT_DB = 50;

/* Octaves above the aliasing frequency over which phase stops counting. Up there a few seats and
 * tones give only a noisy estimate of what the sum of powers gives exactly. A drive that is
 * `uneven` keeps its phase all the way up. */
typedef struct {
    double from, to;
} PhaseFade;

static const PhaseFade PLAIN = {1, 2.75};
static const PhaseFade DIFFUSE = {0, 1};

/* A fixed filter's level is set from these octaves: 125 Hz to 8 kHz. */
enum { FIRST_LEVEL_BAND = 2, LAST_LEVEL_BAND = 8 };

static void flatten(const Array *array, Vec listener, double level, PhaseFade phase, Drive *drive)
{
    const double aliasing_band = log2(array->geometry->aliasing_hz / LOWEST_BAND_HZ);
    const int bands =
        drive->uneven > 0 ? BANDS : (int)clamp(ceil(aliasing_band + phase.to), 0, BANDS);
    Hearing hearing;
    seats_listen(array, listener, drive, bands, &hearing);

    const double wanted = fmax(level * level, 1e-30);
    for (int band = 0; band < BANDS; band++) {
        const double fade =
            (1 - drive->uneven) * smoothstep(band - aliasing_band, phase.from, phase.to);
        const double power = (1 - fade) * hearing.octaves[band] + fade * hearing.without_phase;
        const double db = -10 / M_LN10 * logf((float)(power / wanted) + 1e-9F);
        drive->filter.band_db[band] = (float)clamp(db, -MAX_CUT_DB, MAX_BOOST_DB);
    }
    drive->filter.layout_fir = false;
    drive->filter.branch = drive->filter.count = 0;
}

static double fixed_db(const Array *array, int band)
{
    const Prefilter *fixed = &array->layout->prefilter;
    if (fixed->kind != PREFILTER_SHELF) {
        return 0;
    }
    const double hz = clamp(ldexp(LOWEST_BAND_HZ, band), fixed->low_hz, fixed->high_hz);
    return (array->geometry->surface ? 20 : 10) * log10(hz / fixed->high_hz);
}

static void keep_fixed_shape(const Array *array, Filter *filter)
{
    if (array->layout->prefilter.kind == PREFILTER_AUTO) {
        return;
    }
    double offset = 0;
    for (int band = FIRST_LEVEL_BAND; band <= LAST_LEVEL_BAND; band++) {
        offset += filter->band_db[band] - fixed_db(array, band);
    }
    offset /= LAST_LEVEL_BAND - FIRST_LEVEL_BAND + 1;
    for (int band = 0; band < BANDS; band++) {
        filter->band_db[band] = (float)(fixed_db(array, band) + offset);
    }
    filter->layout_fir = array->layout->prefilter.kind == PREFILTER_FIR;
}

void prefilter_flatten(const Array *array, Vec listener, double level, Drive *drive)
{
    flatten(array, listener, level, PLAIN, drive);
}

void prefilter_design(const Array *array, Vec listener, double level, Drive *drive)
{
    flatten(array, listener, level, PLAIN, drive);
    keep_fixed_shape(array, &drive->filter);
}

void prefilter_design_diffuse(const Array *array, Vec listener, double level, Drive *drive)
{
    flatten(array, listener, level, DIFFUSE, drive);
    keep_fixed_shape(array, &drive->filter);
}
