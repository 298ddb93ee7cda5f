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

/* The same for an uneven drive's tones becoming as good as random. Its few loudspeakers are close
 * together, so that happens late. */
static const PhaseFade SCRAMBLED = {1.5, 4.5};

/* The first of these cosines is 55 degrees from a focus's axis, and the second 35. Between them
 * lies the edge of its beam, outside which seats have no say. */
static const float BEAM_EDGE_OUTER = 0.57F;
static const float BEAM_EDGE_INNER = 0.82F;

/* Seats have no say within the first of these distances from a source, in metres, and their full
 * say beyond the second. */
static const float TOO_NEAR = 0.5F;
static const float FAR_ENOUGH = 1.1F;

/* The listener counts as this many seats of the audience, and so decides if no seat has a say. */
static const float LISTENER_WEIGHT = 0.5F;

/* Each group of seats hears other tones, a ninth of an octave apart, so that a ripple which all
 * seats share is averaged over the octave too. */
static const float DETUNES[SEAT_GROUPS] = {0, -0.0741F, 0.0801F};

/* Keeps the logarithm of silence finite: 120 dB below the level that is wanted. */
static const float FLOOR = 1e-12F;

/* What is the same for every seat of one design. */
typedef struct {
    const Array *array;
    const Drive *drive;
    Vec listener;
    float scale;       /* of squared pressure, to 1 for the level that is wanted */
    int bands;         /* in which phase counts at all */
    float fade[BANDS]; /* the share of an octave's power that is taken without phase */
    /* How far an octave's tones are as good as random. From the few loudspeakers of an uneven drive
     * they lie on one slope, until well above the aliasing frequency. */
    float chance[BANDS];
} Fitting;

static Fitting start_fitting(const Work *work, Vec listener, double level, PhaseFade phase,
                             const Drive *drive)
{
    const double aliasing_band = log2(work->array->geometry->aliasing_hz / LOWEST_BAND_HZ);
    const double uneven = work->quick ? 0 : drive->uneven;
    Fitting fitting = {work->array, drive, listener,
                       .scale = (float)(1 / fmax(level * level, 1e-30))};
    for (int band = 0; band < BANDS; band++) {
        const double aliased = smoothstep(band - aliasing_band, phase.from, phase.to);
        const double scrambled = smoothstep(band - aliasing_band, SCRAMBLED.from, SCRAMBLED.to);
        fitting.fade[band] = (float)((1 - uneven) * aliased);
        fitting.chance[band] = (float)(1 - uneven * (1 - scrambled));
        fitting.bands += fitting.fade[band] < 1;
    }
    return fitting;
}

/* 10 log10(x) to within 0.001 dB, in a form that vectorises. */
INLINE float decibels(float x)
{
    union {
        float value;
        int32_t bits;
    } number = {x};
    const float exponent = (float)((number.bits >> 23) - 127);
    number.bits = (number.bits & 0x7FFFFF) | 0x3F800000;
    const float t = (number.value - 1) / (number.value + 1);
    const float natural = 2 * t * (1 + t * t * (1 / 3.0F + t * t / 5));
    return (float)(10 / M_LN10) * (exponent * (float)M_LN2 + natural);
}

INLINE float tone_power(const SeatPressure *heard, int tone, int band, int seat)
{
    const float real = heard->real[tone][band][seat];
    const float imaginary = heard->imaginary[tone][band][seat];
    return real * real + imaginary * imaginary;
}

/* Each octave's level around the listener, as a mean in power. */
static VECTORISED void listen_close(const Fitting *fitting, int tones, float db[BANDS])
{
    const SeatQuery query = {&fitting->array->close, fitting->listener, tones,
                             .bands = fitting->bands};
    SeatPressure heard;
    seats_listen(fitting->array, fitting->drive->gain, fitting->drive->delay, &query, &heard);
    for (int band = 0; band < BANDS; band++) {
        const float without_phase = lanes_sum(heard.without_phase[band]) / SEATS;
        float powers[SEATS] = {0};
        for (int tone = 0; tone < tones; tone++) {
#pragma omp simd
            for (int seat = 0; seat < SEATS; seat++) {
                powers[seat] += tone_power(&heard, tone, band, seat);
            }
        }
        const float with_phase = lanes_sum(powers) / (float)(SEATS * tones);
        const float power = with_phase + fitting->fade[band] * (without_phase - with_phase);
        db[band] = decibels(power * fitting->scale + FLOOR);
    }
}

INLINE float step_between(float value, float from, float to)
{
    const float t = lesser(greater((value - from) / (to - from), 0), 1);
    return t * t * (3 - 2 * t);
}

/* How much each seat counts. A source inside the array is fitted to the seats beyond it, which hear
 * it from its own direction, once it is far enough from the array and from the listener. */
INLINE void weigh_seats(const Fitting *fitting, const Seats *seats, float *weights)
{
    const Drive *drive = fitting->drive;
    const double zone = fitting->array->crossing;
    const Vec onward = vec_sub(fitting->listener, drive->source);
    const Vec axis = vec_unit(onward, (Vec){0});
    const float beam = (float)(drive->ahead * smoothstep(-drive->depth, zone, 3 * zone) *
                               smoothstep(vec_length(onward), 0, FAR_ENOUGH));
#pragma omp simd
    for (int seat = 0; seat < SEATS; seat++) {
        const float x = seats->x[seat] - (float)drive->source.x;
        const float y = seats->y[seat] - (float)drive->source.y;
        const float z = seats->z[seat] - (float)drive->source.z;
        const float distance = sqrtf(x * x + y * y + z * z + FLOOR);
        const float cosine = (x * (float)axis.x + y * (float)axis.y + z * (float)axis.z) / distance;
        const float outside = 1 - step_between(cosine, BEAM_EDGE_OUTER, BEAM_EDGE_INNER);
        weights[seat] = seats->present[seat] * step_between(distance, TOO_NEAR, FAR_ENOUGH) *
                        (1 - beam * outside);
    }
}

/* Adds each seat's octave levels to `sums`, weighted, and returns the sum of the weights. */
static VECTORISED float listen_to_group(const Fitting *fitting, int group, float sums[BANDS])
{
    const Seats *seats = &fitting->array->audience[group];
    const SeatQuery query = {
        .seats = seats, .tones = TONES, .detune = DETUNES[group], .bands = fitting->bands};
    SeatPressure heard;
    seats_listen(fitting->array, fitting->drive->gain, fitting->drive->delay, &query, &heard);
    float weights[SEATS];
    weigh_seats(fitting, seats, weights);
    for (int band = 0; band < BANDS; band++) {
        const float fade = fitting->fade[band];
        const float bias = fitting->chance[band] * (float)(5 / M_LN10);
        const int top_tone = band < BANDS - 1 ? 2 : 0; /* few people hear 20 kHz */
        float levels[SEATS];
#pragma omp simd
        for (int seat = 0; seat < SEATS; seat++) {
            const float a = tone_power(&heard, 0, band, seat) * fitting->scale;
            const float b = tone_power(&heard, 1, band, seat) * fitting->scale;
            const float c = tone_power(&heard, top_tone, band, seat) * fitting->scale;
            const float mean = (a + b + c) / TONES + FLOOR;
            /* The logarithm of a mean of few tones is too low by half its relative variance. */
            const float spread =
                ((a * a + b * b + c * c) / (TONES * mean * mean) - 1) / (TONES - 1);
            const float with_phase = decibels(mean) + bias * spread;
            const float without_phase =
                decibels(heard.without_phase[band][seat] * fitting->scale + FLOOR);
            levels[seat] = weights[seat] * (with_phase + fade * (without_phase - with_phase));
        }
        sums[band] += lanes_sum(levels);
    }
    return lanes_sum(weights);
}

static float broadband(const float db[BANDS])
{
    float sum = 0;
    for (int band = FIRST_LEVEL_BAND; band < BANDS; band++) {
        sum += db[band];
    }
    return sum / LEVEL_BANDS;
}

/* Puts in place of the listener's octave levels the audience's, at the same broadband level. */
static void take_audience_timbre(const Fitting *fitting, int groups, float db[BANDS])
{
    float sums[BANDS];
    float weight = LISTENER_WEIGHT;
    for (int band = 0; band < BANDS; band++) {
        sums[band] = weight * db[band];
    }
    for (int group = 0; group < groups; group++) {
        weight += listen_to_group(fitting, group, sums);
    }
    const float offset = broadband(db) - broadband(sums) / weight;
    for (int band = 0; band < BANDS; band++) {
        db[band] = sums[band] / weight + offset;
    }
}

static void set_filter(const float heard_db[BANDS], Filter *filter)
{
    for (int band = 0; band < BANDS; band++) {
        filter->band_db[band] = (float)clamp(-heard_db[band], -MAX_CUT_DB, MAX_BOOST_DB);
    }
    filter->layout_fir = false;
    filter->branch = filter->count = 0;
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
    enum { LAST_LEVEL_BAND = BANDS - 2 }; /* a file's level is measured up to 8 kHz */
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

static void design(const Work *work, Vec listener, double level, PhaseFade phase, Drive *drive)
{
    const bool fixed = work->array->layout->prefilter.kind != PREFILTER_AUTO;
    const Fitting fitting = start_fitting(work, listener, level, phase, drive);
    float db[BANDS];
    const bool close_only = fixed || work->array->one_listener;
    listen_close(&fitting, close_only && !work->quick ? TONES : 1, db);
    if (!close_only && !work->quick) {
        take_audience_timbre(&fitting, work->reflection ? 1 : SEAT_GROUPS, db);
    }
    set_filter(db, &drive->filter);
    if (fixed) {
        keep_fixed_shape(work->array, &drive->filter);
    }
}

void prefilter_design(const Work *work, Vec listener, double level, Drive *drive)
{
    design(work, listener, level, PLAIN, drive);
}

void prefilter_design_diffuse(const Work *work, Vec listener, double level, Drive *drive)
{
    design(work, listener, level, DIFFUSE, drive);
}

void prefilter_flatten(const Work *work, Vec listener, double level, Drive *drive)
{
    const Fitting fitting = start_fitting(work, listener, level, PLAIN, drive);
    float db[BANDS];
    listen_close(&fitting, TONES, db);
    set_filter(db, &drive->filter);
}
