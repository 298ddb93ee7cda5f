#include "analysis/row.h"

#include "model/units.h"

#include <fftw3.h>
#include <stdlib.h>

enum {
    FEWEST_SEATS = 192,
    MOST_SEATS = 1024,
    OVERSAMPLING = 8, /* samples to a period of the highest frequency */
    SPECTRUM_COLUMNS = 384,
    SPECTRUM_ROWS = 256,
};

typedef struct {
    Field *field;
    Vec from, to;
    int seats;
    int bins;               /* bin b is at b / period; bin 0 stays empty */
    double start, period;   /* seconds: all arrivals fall within it */
    float complex *spectra; /* seats × bins, with time counted from `start` */
} Recording;

static Vec seat_at(const Recording *recording, int seat)
{
    return vec_mix(recording->from, recording->to, (seat + 0.5) / recording->seats);
}

static double peak_time(const Feed *feed)
{
    size_t peak = 0;
    for (size_t n = 0; n < feed->length; n++) {
        peak = fabsf(feed->taps[n]) > fabsf(feed->taps[peak]) ? n : peak;
    }
    return feed->start + (double)peak / FEED_RATE;
}

static void span_arrivals(Recording *recording)
{
    const double lead = 0.015;
    const double decay = 0.045;
    const Feeds *feeds = recording->field->feeds;
    Range arrivals = {INFINITY, -INFINITY};
    for (int i = 0; i < feeds->count; i++) {
        const double sent = peak_time(&feeds->feeds[i]);
        for (int seat = 0; seat < recording->seats; seat++) {
            const double distance =
                vec_distance(seat_at(recording, seat), feeds->feeds[i].speaker->position);
            const double time = sent + distance / feeds->layout->speed_of_sound;
            arrivals = (Range){fmin(arrivals.low, time), fmax(arrivals.high, time)};
        }
    }
    recording->start = arrivals.low - lead;
    recording->period = lead + range_size(arrivals) + decay;
}

static void record_spectra(Recording *recording)
{
    for (int bin = 1; bin < recording->bins; bin++) {
        const double frequency = bin / recording->period;
        const double complex advance = cexp(2 * M_PI * I * frequency * recording->start);
        field_tune(recording->field, frequency);
        for (int seat = 0; seat < recording->seats; seat++) {
            recording->spectra[seat * recording->bins + bin] =
                advance * field_pressure(recording->field, seat_at(recording, seat));
        }
    }
}

static Range along_row(const Recording *recording)
{
    const double half = vec_distance(recording->from, recording->to) / 2;
    return (Range){-half, half};
}

/* The band fades out towards its top, so that the pulse hardly rings. */
static void transform_seat(const Recording *recording, int seat, fftwf_plan plan,
                           float complex *buffer, Grid *whole)
{
    for (int bin = 0; bin <= whole->rows / 2; bin++) {
        const double fade = 1 - smoothstep(bin, 0.3 * recording->bins, recording->bins);
        buffer[bin] =
            bin < recording->bins ? fade * recording->spectra[seat * recording->bins + bin] : 0;
    }
    fftwf_execute(plan);
    const float *samples = (const float *)buffer;
    for (int n = 0; n < whole->rows; n++) {
        whole->values[n * whole->columns + seat] = samples[n];
    }
}

/* The pressure over the whole period. */
static Grid *to_time(const Recording *recording)
{
    const int samples = OVERSAMPLING * recording->bins;
    const double first = recording->start - recording->period / samples / 2;
    const Range times = {1000 * first, 1000 * (first + recording->period)};
    Grid *whole = grid_new(along_row(recording), times, recording->seats, samples);
    float complex *buffer = fftwf_alloc_complex(samples / 2 + 1);
    fftwf_plan plan =
        buffer ? fftwf_plan_dft_c2r_1d(samples, buffer, (float *)buffer, FFTW_ESTIMATE) : NULL;
    for (int seat = 0; whole && plan && seat < recording->seats; seat++) {
        transform_seat(recording, seat, plan, buffer, whole);
    }
    if (plan) {
        fftwf_destroy_plan(plan);
    } else {
        free(whole);
        whole = NULL;
    }
    fftwf_free(buffer);
    return whole;
}

static float largest_value(const Grid *grid)
{
    float largest = 1e-30F;
    for (int cell = 0; cell < grid_cells(grid); cell++) {
        largest = fmaxf(largest, fabsf(grid->values[cell]));
    }
    return largest;
}

/* Keeps the strong arrivals, with room before them for pre-echoes and after for aliasing. */
static Grid *crop(const Grid *whole)
{
    const float largest = largest_value(whole);
    Range strong = {INFINITY, -INFINITY};
    for (int cell = 0; cell < grid_cells(whole); cell++) {
        if (fabsf(whole->values[cell]) >= 0.4 * largest) {
            strong = (Range){fmin(strong.low, grid_y(whole, cell)), grid_y(whole, cell)};
        }
    }
    const int first = (int)fmax(range_share(whole->y, strong.low - 4) * whole->rows, 0);
    const int end = (int)fmin(range_share(whole->y, strong.high + 7) * whole->rows, whole->rows);
    const Range times = {range_at(whole->y, (double)first / whole->rows),
                         range_at(whole->y, (double)end / whole->rows)};
    Grid *part = grid_new(whole->x, times, whole->columns, end - first);
    for (int cell = 0; part && cell < grid_cells(part); cell++) {
        part->values[cell] = whole->values[first * whole->columns + cell] / largest;
    }
    return part;
}

/* The row under a Hann window, as heard by a plane wave with this trace wavenumber. */
static void fill_column(const Recording *recording, Grid *spectrum, int column, int stride)
{
    float complex steering[MOST_SEATS];
    for (int seat = 0; seat < recording->seats; seat++) {
        const double share = (seat + 0.5) / recording->seats;
        const double phase = grid_x(spectrum, column) * range_at(along_row(recording), share);
        steering[seat] = pow(sin(M_PI * share), 2) * cexp(I * phase);
    }
    for (int row = 0; row < spectrum->rows; row++) {
        const float complex *at_bin = recording->spectra + row * stride;
        float complex sum = 0;
        for (int seat = 0; seat < recording->seats; seat++) {
            sum += steering[seat] * at_bin[seat * recording->bins];
        }
        spectrum->values[row * spectrum->columns + column] = cabsf(sum);
    }
}

static Grid *to_wavenumber(const Recording *recording)
{
    const int stride = (int)fmax(floor((double)recording->bins / SPECTRUM_ROWS), 1);
    const int rows = recording->bins / stride;
    const double speed = recording->field->feeds->layout->speed_of_sound;
    const double step = 2 * M_PI * stride / recording->period / speed;
    const Range k = {-step / 2, (rows - 0.5) * step};
    Grid *spectrum = grid_new((Range){-k.high, k.high}, k, SPECTRUM_COLUMNS, rows);
    if (!spectrum) {
        return NULL;
    }
    for (int column = 0; column < spectrum->columns; column++) {
        fill_column(recording, spectrum, column, stride);
    }
    const float largest = largest_value(spectrum);
    for (int cell = 0; cell < grid_cells(spectrum); cell++) {
        spectrum->values[cell] = db_from_gain(spectrum->values[cell] / largest);
    }
    return spectrum;
}

bool row_record(Field *field, const Vec ends[2], double highest_hz, Row *row, Error *error)
{
    *row = (Row){0};
    const double length = vec_distance(ends[0], ends[1]);
    const double half_waves = 2 * length * highest_hz / field->feeds->layout->speed_of_sound;
    if (half_waves >= MOST_SEATS) {
        return error_set(error,
                         "a row of %.3g m cannot be sampled up to %g Hz; shorten it, or give a "
                         "--frequency below %.0f",
                         length, highest_hz, floor(highest_hz * MOST_SEATS / half_waves));
    }
    Recording recording = {.field = field,
                           .from = ends[0],
                           .to = ends[1],
                           .seats = (int)clamp(1.2 * half_waves, FEWEST_SEATS, MOST_SEATS)};
    span_arrivals(&recording);
    recording.bins = (int)fmax(ceil(highest_hz * recording.period), 64);
    recording.period = recording.bins / highest_hz;
    recording.spectra = calloc((size_t)recording.seats * recording.bins, sizeof *recording.spectra);
    if (recording.spectra) {
        record_spectra(&recording);
        Grid *whole = to_time(&recording);
        row->pressure = whole ? crop(whole) : NULL;
        row->spectrum = to_wavenumber(&recording);
        free(whole);
    }
    free(recording.spectra);
    return (row->pressure && row->spectrum) || error_set(error, "out of memory");
}

void row_free(Row *row)
{
    free(row->pressure);
    free(row->spectrum);
}
