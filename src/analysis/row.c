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
} RowSignals;

static Vec seat_at(const RowSignals *signals, int seat)
{
    return vec_mix(signals->from, signals->to, (seat + 0.5) / signals->seats);
}

static double peak_time(const Feed *feed)
{
    size_t peak = 0;
    for (size_t n = 0; n < feed->length; n++) {
        peak = fabsf(feed->taps[n]) > fabsf(feed->taps[peak]) ? n : peak;
    }
    return feed->start + (double)peak / FEED_RATE;
}

static void span_arrivals(RowSignals *signals)
{
    const double lead = 0.015;
    const double decay = 0.045;
    const Feeds *feeds = signals->field->feeds;
    Range arrivals = {INFINITY, -INFINITY};
    for (int i = 0; i < feeds->count; i++) {
        const double sent = peak_time(&feeds->feeds[i]);
        for (int seat = 0; seat < signals->seats; seat++) {
            const double distance =
                vec_distance(seat_at(signals, seat), feeds->feeds[i].speaker->position);
            const double time = sent + distance / feeds->layout->speed_of_sound;
            arrivals = (Range){fmin(arrivals.low, time), fmax(arrivals.high, time)};
        }
    }
    signals->start = arrivals.low - lead;
    signals->period = lead + range_size(arrivals) + decay;
}

static void record_spectra(RowSignals *signals)
{
    for (int bin = 1; bin < signals->bins; bin++) {
        const double frequency = bin / signals->period;
        const double complex advance = cexp(2 * M_PI * I * frequency * signals->start);
        field_tune(signals->field, frequency);
        for (int seat = 0; seat < signals->seats; seat++) {
            signals->spectra[seat * signals->bins + bin] =
                advance * field_pressure(signals->field, seat_at(signals, seat));
        }
    }
}

static Range along_row(const RowSignals *signals)
{
    const double half = vec_distance(signals->from, signals->to) / 2;
    return (Range){-half, half};
}

/* The band fades out towards its top, so that the pulse hardly rings. */
static void transform_seat(const RowSignals *signals, int seat, fftwf_plan plan,
                           float complex *buffer, Grid *whole)
{
    for (int bin = 0; bin <= whole->rows / 2; bin++) {
        const double fade = 1 - smoothstep(bin, 0.3 * signals->bins, signals->bins);
        buffer[bin] = bin < signals->bins ? fade * signals->spectra[seat * signals->bins + bin] : 0;
    }
    fftwf_execute(plan);
    const float *samples = (const float *)buffer;
    for (int n = 0; n < whole->rows; n++) {
        whole->values[n * whole->columns + seat] = samples[n];
    }
}

/* The pressure over the whole period. */
static Grid *to_time(const RowSignals *signals)
{
    const int samples = OVERSAMPLING * signals->bins;
    const double first = signals->start - signals->period / samples / 2;
    const Range times = {1000 * first, 1000 * (first + signals->period)};
    Grid *whole = grid_new(along_row(signals), times, signals->seats, samples);
    float complex *buffer = fftwf_alloc_complex(samples / 2 + 1);
    fftwf_plan plan =
        buffer ? fftwf_plan_dft_c2r_1d(samples, buffer, (float *)buffer, FFTW_ESTIMATE) : NULL;
    for (int seat = 0; whole && plan && seat < signals->seats; seat++) {
        transform_seat(signals, seat, plan, buffer, whole);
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
static void fill_column(const RowSignals *signals, Grid *spectrum, int column, int stride)
{
    float complex steering[MOST_SEATS];
    for (int seat = 0; seat < signals->seats; seat++) {
        const double share = (seat + 0.5) / signals->seats;
        const double phase = grid_x(spectrum, column) * range_at(along_row(signals), share);
        steering[seat] = pow(sin(M_PI * share), 2) * cexp(I * phase);
    }
    for (int row = 0; row < spectrum->rows; row++) {
        const float complex *at_bin = signals->spectra + row * stride;
        float complex sum = 0;
        for (int seat = 0; seat < signals->seats; seat++) {
            sum += steering[seat] * at_bin[seat * signals->bins];
        }
        spectrum->values[row * spectrum->columns + column] = cabsf(sum);
    }
}

static Grid *to_wavenumber(const RowSignals *signals)
{
    const int stride = (int)fmax(floor((double)signals->bins / SPECTRUM_ROWS), 1);
    const int rows = signals->bins / stride;
    const double speed = signals->field->feeds->layout->speed_of_sound;
    const double step = 2 * M_PI * stride / signals->period / speed;
    const Range k = {-step / 2, (rows - 0.5) * step};
    Grid *spectrum = grid_new((Range){-k.high, k.high}, k, SPECTRUM_COLUMNS, rows);
    if (!spectrum) {
        return NULL;
    }
    for (int column = 0; column < spectrum->columns; column++) {
        fill_column(signals, spectrum, column, stride);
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
    RowSignals signals = {.field = field,
                          .from = ends[0],
                          .to = ends[1],
                          .seats = (int)clamp(1.2 * half_waves, FEWEST_SEATS, MOST_SEATS)};
    span_arrivals(&signals);
    signals.bins = (int)fmax(ceil(highest_hz * signals.period), 64);
    signals.period = signals.bins / highest_hz;
    signals.spectra = calloc((size_t)signals.seats * signals.bins, sizeof *signals.spectra);
    if (signals.spectra) {
        record_spectra(&signals);
        Grid *whole = to_time(&signals);
        row->pressure = whole ? crop(whole) : NULL;
        row->spectrum = to_wavenumber(&signals);
        free(whole);
    }
    free(signals.spectra);
    return (row->pressure && row->spectrum) || error_set(error, "out of memory");
}

void row_free(Row *row)
{
    free(row->pressure);
    free(row->spectrum);
}
