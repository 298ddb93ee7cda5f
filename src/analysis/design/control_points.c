#include "analysis/design/control_points.h"

#include "analysis/feeds.h"
#include "analysis/field.h"
#include "analysis/interior.h"
#include "engine/filters.h"
#include "model/units.h"

#include <string.h>

enum { FREE_FIELD_POINTS = 200 };

/* How long the filters go on after the loudspeakers' last direct sound, at least. */
static const double FREE_FIELD_TAIL_SECONDS = 0.04;
static const double ROOM_TAIL_SECONDS = 0.2;
static const double LEAD_SECONDS = 0.03; /* the most by which they start before the first */

/* The correction fades out between these shares of the aliasing frequency, and below these Hz. */
static const double HANDOVER_FROM = 0.85;
static const double HANDOVER_TO = 1.25;
static const double LOWEST_HANDOVER_HZ = 100;
static const double HIGHEST_HANDOVER_HZ = 4000;
static const double BASS_FROM_HZ = 20;
static const double BASS_TO_HZ = 50;

static const double MOST_BYTES = 2e9;
static const double NEAREST_SPEAKER = 0.3; /* metres from a seat in a free field */

/* A focus makes the ideal wave only beyond this many metres, and within this cosine of its way. */
static const double FOCUS_DEPTH = 0.3;
static const double FOCUS_COSINE = 0.6;

int control_points_slot(const ControlPoints *points, int index)
{
    /* These steps fall into no pattern with the rows of a grid, nor with a golden spiral. */
    const double step = M_SQRT2 - 1;
    const double own = fmod((index + 1) * step, 1);
    int slot = 0;
    for (int i = 0; i < points->count; i++) {
        slot += fmod((i + 1) * step, 1) < own;
    }
    return slot;
}

/* Fourth-order Linkwitz-Riley, as the engine's. */
double complex control_points_crossover(const Layout *layout, bool subwoofer, double hz)
{
    if (layout->subwoofer_count == 0) {
        return 1;
    }
    const double complex s = I * hz / layout->crossover_hz;
    const double complex half = (subwoofer ? 1 : s * s) / (s * s + M_SQRT2 * s + 1);
    return half * half;
}

/* --- Plain WFS ----------------------------------------------------------------------------- */

static void remove_calibration(Layout *layout)
{
    for (int i = 0; i < layout_output_count(layout); i++) {
        Speaker *speaker = layout_output(layout, i);
        speaker->gain_db = speaker->gain_db > MIN_GAIN_DB ? 0 : MIN_GAIN_DB;
        speaker->delay_ms = 0;
        speaker->invert = false;
        speaker->eq_count = 0;
        speaker->fir = NULL;
    }
}

/* The filters' tap that a feed's first sample falls on. */
static int first_tap(const Feeds *feeds, const Feed *feed)
{
    const int delayed = feed->index >= feeds->layout->speaker_count ? feeds->subwoofer_delay : 0;
    return (int)lround(feed->start * feeds->rate) + feeds->latency - FILTERS_LATENCY - delayed;
}

static int peak_tap(const Feeds *feeds, const Feed *feed)
{
    size_t peak = 0;
    for (size_t n = 0; n < feed->length; n++) {
        peak = fabsf(feed->taps[n]) > fabsf(feed->taps[peak]) ? n : peak;
    }
    return first_tap(feeds, feed) + (int)peak;
}

/* Chooses the filters' origin and length. `feeds` may be NULL. */
static bool choose_span(ControlPoints *points, const Feeds *feeds, double tail_seconds,
                        Error *error)
{
    const Layout *layout = points->ideal->layout;
    double first = feeds ? INFINITY : 0;
    double last = feeds ? 0 : layout->geometry.span / layout->speed_of_sound * points->rate;
    for (int i = 0; feeds && i < feeds->count; i++) {
        const int peak = peak_tap(feeds, &feeds->feeds[i]);
        first = fmin(first, peak);
        last = fmax(last, peak);
    }
    points->origin = (int)fmax(first - LEAD_SECONDS * points->rate, 0);
    points->size = 2 * fft_size_for(last - points->origin + tail_seconds * points->rate);
    return points->origin + points->size / 2 <= MAX_FILTER_TAPS ||
           error_set(error,
                     "the filters would have %d taps, and the limit is %d; choose a nearer "
                     "--position, or a lower rate",
                     points->origin + points->size / 2, MAX_FILTER_TAPS);
}

static void copy_feeds(ControlPoints *points, const Feeds *feeds)
{
    for (int i = 0; i < feeds->count; i++) {
        const Feed *feed = &feeds->feeds[i];
        float *taps = fir_set_channel(points->base, feed->index + 1);
        const int start = first_tap(feeds, feed) - points->origin;
        for (int n = start < 0 ? -start : 0;
             n < (int)feed->length && start + n < points->base->length; n++) {
            taps[start + n] = feed->taps[n];
        }
    }
}

/* --- What is wanted ------------------------------------------------------------------------ */

static bool lies_before_focus(const Ideal *ideal, Vec seat)
{
    const Layout *layout = ideal->layout;
    const Vec source = ideal->source.position;
    const Vec way = vec_unit(as_heard(layout, vec_sub(layout->reference, source)), (Vec){0});
    const Vec offset = as_heard(layout, vec_sub(seat, source));
    return interior_depth(layout, source) > 0 &&
           vec_dot(offset, way) < fmax(FOCUS_DEPTH, FOCUS_COSINE * vec_length(offset));
}

static double wavenumber_at(const ControlPoints *points, int bin)
{
    return 2 * M_PI * control_points_hz(points, bin) / points->ideal->layout->speed_of_sound;
}

static double complex radiation_at(const ControlPoints *points, int bin, int slot, int output)
{
    const Layout *layout = points->ideal->layout;
    const bool subwoofer = output >= layout->speaker_count;
    const double complex pressure =
        field_radiation(layout, layout_output(layout, output), subwoofer,
                        wavenumber_at(points, bin), points->places[slot]);
    return subwoofer ? pressure * cexp(-2 * M_PI * I * bin * points->subwoofer_delay / points->size)
                     : pressure;
}

static void aim_at_source(ControlPoints *points, int slot)
{
    const Ideal *ideal = points->ideal;
    const Layout *layout = ideal->layout;
    const Vec seat = points->places[slot];
    Vec source = ideal->source.position;
    source.z = layout_is_flat(layout) ? layout->reference.z : source.z;
    const double travel =
        vec_distance(seat, source) + points->latency * layout->speed_of_sound / points->rate;
    for (int bin = 0; bin < points->bins; bin++) {
        const double hz = control_points_hz(points, bin);
        const double complex crossover =
            control_points_crossover(layout, false, hz) +
            (layout->subwoofer_count > 0 ? control_points_crossover(layout, true, hz) : 0);
        points->wanted[bin * points->count + slot] =
            ideal_level(ideal, seat) * cexp(-I * wavenumber_at(points, bin) * travel) * crossover;
    }
}

bool control_points_aim(ControlPoints *points, Error *error)
{
    int aimed = 0;
    for (int slot = 0; slot < points->count; slot++) {
        if (!lies_before_focus(points->ideal, points->places[slot])) {
            aim_at_source(points, slot);
            aimed++;
            continue;
        }
        for (int bin = 0; bin < points->bins; bin++) {
            memset(control_points_plant(points, bin, slot), 0,
                   sizeof(float complex) * points->speakers);
        }
    }
    return aimed > 0 ||
           error_set(error,
                     "--position: a source inside the array is heard rightly only beyond it, "
                     "towards the reference, and no control point lies there; move it "
                     "towards the loudspeakers");
}

/* --- Making -------------------------------------------------------------------------------- */

static int choose_seats(const Layout *layout, Vec *seats)
{
    const int count = audience_seats(&layout->audience, seats, FREE_FIELD_POINTS);
    int kept = 0;
    for (int i = 0; i < count; i++) {
        double nearest = INFINITY;
        for (int output = 0; output < layout_output_count(layout); output++) {
            nearest =
                fmin(nearest, vec_distance(seats[i], layout_output(layout, output)->position));
        }
        seats[kept] = seats[i];
        kept += nearest >= NEAREST_SPEAKER;
    }
    seats[kept] = layout->reference;
    return kept > 0 ? kept : 1;
}

static void fill_free_field(ControlPoints *points, const Vec *seats)
{
    const Layout *layout = points->ideal->layout;
    for (int i = 0; i < points->count; i++) {
        points->places[control_points_slot(points, i)] = seats[i];
    }
    float complex *plant = points->plant;
    for (int bin = 0; bin < points->bins; bin++) {
        for (int slot = 0; slot < points->count; slot++) {
            for (int output = 0; output < points->speakers; output++) {
                const bool plays = layout_output(layout, output)->gain_db > MIN_GAIN_DB;
                *plant++ = plays ? conj(radiation_at(points, bin, slot, output)) : 0;
            }
        }
    }
}

static bool allocate(ControlPoints *points, Error *error)
{
    const double top_hz = HANDOVER_TO * points->handover_hz;
    points->bins = (int)ceil(top_hz / control_points_hz(points, 1)) + 1;
    const size_t pressures = (size_t)points->bins * points->count;
    const double bytes = (double)(sizeof(float complex) * pressures) * 2 * points->speakers;
    if (bytes > MOST_BYTES) {
        return error_set(error,
                         "%d loudspeakers and %d points need %.1f GB, and the limit is %g; use "
                         "fewer points",
                         points->speakers, points->count, bytes / 1e9, MOST_BYTES / 1e9);
    }
    points->base = fir_set_new(points->speakers, points->size / 2, points->rate);
    points->plant = calloc(pressures * points->speakers, sizeof *points->plant);
    points->wanted = calloc(pressures, sizeof *points->wanted);
    points->weights = calloc(points->bins, sizeof *points->weights);
    if (!fft_init(&points->fft, points->size) || !points->base || !points->plant ||
        !points->wanted || !points->weights) {
        return error_set(error, "out of memory");
    }
    for (int bin = 0; bin < points->bins; bin++) {
        const double hz = control_points_hz(points, bin);
        points->weights[bin] =
            (float)(smoothstep(hz, BASS_FROM_HZ, BASS_TO_HZ) *
                    (1 - smoothstep(hz, HANDOVER_FROM * points->handover_hz, top_hz)));
    }
    return true;
}

bool control_points_init(ControlPoints *points, const Ideal *ideal, Layout *plain, bool cancels,
                         int rate, int measured, Error *error)
{
    const Layout *layout = ideal->layout;
    Vec seats[FREE_FIELD_POINTS + 1];
    *points = (ControlPoints){.ideal = ideal,
                              .cancels = cancels,
                              .rate = rate,
                              .count = measured ? measured : choose_seats(layout, seats),
                              .speakers = layout_output_count(layout),
                              .handover_hz = clamp(layout->geometry.aliasing_hz, LOWEST_HANDOVER_HZ,
                                                   HIGHEST_HANDOVER_HZ)};

    remove_calibration(plain);
    Feeds *feeds = feeds_measure(plain, &ideal->acoustics, &ideal->source, rate, error);
    const bool ok = feeds &&
                    choose_span(points, cancels ? NULL : feeds,
                                measured ? ROOM_TAIL_SECONDS : FREE_FIELD_TAIL_SECONDS, error) &&
                    allocate(points, error);
    if (ok) {
        points->latency = feeds->latency - FILTERS_LATENCY - points->origin;
        points->subwoofer_delay = feeds->subwoofer_delay;
    }
    if (ok && !cancels) {
        copy_feeds(points, feeds);
    }
    if (ok && !measured) {
        fill_free_field(points, seats);
    }
    feeds_free(feeds);
    return ok && (measured || control_points_aim(points, error));
}

void control_points_release(ControlPoints *points)
{
    fft_release(&points->fft);
    free(points->base);
    free(points->plant);
    free(points->wanted);
    free(points->weights);
}
