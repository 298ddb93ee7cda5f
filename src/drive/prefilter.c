#include "drive/prefilter.h"

#include "drive/radiator.h"
#include "model/units.h"

enum { TONES = 3 }; /* in each octave */

/* In a shadow, more than this would be too loud for the seats outside it. */
static const double MAX_BOOST_DB = 6;
static const double MAX_CUT_DB = 50;

/* Octaves above the aliasing frequency over which phase stops counting. Up there a few seats and
 * tones give only a noisy estimate of what the sum of powers gives exactly. */
typedef struct {
    double from, to;
} PhaseFade;

static const PhaseFade PLAIN = {1.5, 3};
static const PhaseFade DIFFUSE = {0, 1};

/* A fixed filter's level is set from these octaves: 125 Hz to 8 kHz. */
enum { FIRST_LEVEL_BAND = 2, LAST_LEVEL_BAND = 8 };

typedef struct {
    Lanes real[TONES][BANDS], imaginary[TONES][BANDS];
    Lanes power;
} Sums;

/* cos and sin of `turns` full turns, to about 1e-6. */
INLINE void phasor(Lanes turns, Lanes *cosine, Lanes *sine)
{
    typedef int Whole __attribute__((vector_size(sizeof(Lanes))));
    const Whole nearest = __builtin_convertvector(turns + 1024.5F, Whole) - 1024;
    const Lanes x = (turns - __builtin_convertvector(nearest, Lanes)) * (float)(M_PI / 2);
    const Lanes s = x * x;
    Lanes re = 1 + s * (-1 / 2.0F + s * (1 / 24.0F + s * (-1 / 720.0F + s * (1 / 40320.0F))));
    Lanes im = x * (1 + s * (-1 / 6.0F + s * (1 / 120.0F + s * (-1 / 5040.0F))));
    for (int i = 0; i < 2; i++) {
        const Lanes next = re * re - im * im;
        im = 2 * re * im;
        re = next;
    }
    *cosine = re;
    *sine = im;
}

/* Adds up the loudspeakers at every seat. Squaring a phasor takes it up an octave. */
INLINE void listen(const Array *array, Vec listener, const Drive *drive, int bands,
                   SpeakerModel model, Sums *sums)
{
    static const float RATIOS[TONES] = {0.7937F, 1, 1.2599F};
    const float turns_per_metre = (float)(LOWEST_BAND_HZ / array->layout->speed_of_sound);
    const Lanes seat_x = lanes_load(array->seat_x) + (float)listener.x;
    const Lanes seat_y = lanes_load(array->seat_y) + (float)listener.y;
    for (int i = 0; i < array->count; i++) {
        if (drive->gain[i] == 0) {
            continue;
        }
        const float rise = array->height[i] - (float)listener.z;
        const Lanes dx = seat_x - array->x[i];
        const Lanes dy = seat_y - array->y[i];
        float distances[SEATS];
        lanes_store(distances, dx * dx + dy * dy + rise * rise);
#pragma omp simd
        for (int seat = 0; seat < SEATS; seat++) {
            distances[seat] = sqrtf(greater(distances[seat], 0.01F));
        }
        Lanes pressure = drive->gain[i] / lanes_load(distances);
        if (model != MODEL_MONOPOLE) {
            const Lanes ahead = dx * array->nx[i] + dy * array->ny[i] - rise * array->nz[i];
#pragma omp simd
            for (int seat = 0; seat < SEATS; seat++) {
                pressure[seat] *= radiator_factor(model, ahead[seat], distances[seat]);
            }
        }
        const Lanes turns = (lanes_load(distances) + drive->delay[i]) * turns_per_metre;
        sums->power += pressure * pressure;

        Lanes re[TONES];
        Lanes im[TONES];
        for (int tone = 0; tone < TONES; tone++) {
            phasor(turns * RATIOS[tone], &re[tone], &im[tone]);
        }
        for (int band = 0; band < bands; band++) {
            for (int tone = 0; tone < TONES; tone++) {
                sums->real[tone][band] += pressure * re[tone];
                sums->imaginary[tone][band] += pressure * im[tone];
                const Lanes next = re[tone] * re[tone] - im[tone] * im[tone];
                im[tone] = 2 * re[tone] * im[tone];
                re[tone] = next;
            }
        }
    }
}

INLINE float mean(Lanes values)
{
    float parts[LANES];
    lanes_store(parts, values);
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < LANES; i++) {
        sum += parts[i];
    }
    return sum / LANES;
}

static VECTORISED void flatten(const Array *array, Vec listener, double level, PhaseFade phase,
                               Drive *drive)
{
    const double aliasing_band = log2(array->layout->geometry.aliasing_hz / LOWEST_BAND_HZ);
    const int bands = (int)clamp(ceil(aliasing_band + phase.to), 0, BANDS);
    Sums sums = {0};
    /* Compiled twice, so that monopoles do not pay for the other models. */
    if (array->layout->model == MODEL_MONOPOLE) {
        listen(array, listener, drive, bands, MODEL_MONOPOLE, &sums);
    } else {
        listen(array, listener, drive, bands, array->layout->model, &sums);
    }

    const double wanted = fmax(level * level, 1e-30);
    const double without_phase = mean(sums.power);
    for (int band = 0; band < BANDS; band++) {
        Lanes squares = {0};
        for (int tone = 0; tone < TONES; tone++) {
            squares += sums.real[tone][band] * sums.real[tone][band] +
                       sums.imaginary[tone][band] * sums.imaginary[tone][band];
        }
        const double fade = smoothstep(band - aliasing_band, phase.from, phase.to);
        const double power = (1 - fade) * mean(squares) / TONES + fade * without_phase;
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
    return (array->layout->geometry.surface ? 20 : 10) * log10(hz / fixed->high_hz);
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
