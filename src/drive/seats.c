/* One lane for each seat. Doubling a phasor's angle takes it up an octave, so each loudspeaker
 * needs a sine and cosine only for the lowest. */
#include "drive/seats.h"

#include "base/widened.h"
#include "drive/radiator.h"
#include "model/diaphragm.h"

enum { BATCH = 4 }; /* a batch of loudspeakers shares each load and store of a sum */

/* The tones' frequencies, as factors of the middle of their octave. */
static const float THIRDS[TONES] = {0.7937F, 1, 1.2599F};
static const float QUARTERS[SEATS] = {0.917F, 0.917F, 0.917F, 0.917F, 1.297F, 1.297F,
                                      1.297F, 1.297F, 0.771F, 0.771F, 0.771F, 0.771F,
                                      1.091F, 1.091F, 1.091F, 1.091F};

/* Squared metres added to every distance, for a seat right at a loudspeaker. */
static const float CORE = 1e-3F;

/* Metres. It is as good as a point, and sinc() need not divide by zero. */
static const double LEAST_HALF_WIDTH = 1e-5;

typedef struct {
    _Alignas(64) float pressure[BATCH][SEATS];
    float turns[BATCH][SEATS]; /* of phase, in the middle of the lowest octave */
} Batch;

/* Twice the cosine, and the sine times `pressure`, to about 1e-6. Both double in one step. */
INLINE void phasor(Vector turns, Vector pressure, Vector *cosine, Vector *sine)
{
    const Vector rounder = (Vector){0} + 0x1.8p23F; /* adding it drops the fraction */
    const Vector x = (turns - ((turns + rounder) - rounder)) * (float)(M_PI / 2);
    const Vector s = x * x;
    Vector c = 2 + s * (-1 + s * (1 / 12.0F + s * (-1 / 360.0F + s * (1 / 20160.0F))));
    *sine = pressure * x * (1 + s * (-1 / 6.0F + s * (1 / 120.0F + s * (-1 / 5040.0F)))) * c;
    c = c * c - 2;
    *sine *= c;
    *cosine = c * c - 2;
}

INLINE Vector tone_ratios(int tones, int tone, int seat)
{
    if (tones > 1) {
        return (Vector){0} + THIRDS[tone];
    }
    return vector_load(QUARTERS + seat);
}

INLINE void add_batch(SeatPressure *sums, const Batch *batch, int tones, int bands)
{
#pragma GCC unroll 1
    for (int part = 0; part < tones * SEATS / WIDTH; part++) {
        const int tone = part / (SEATS / WIDTH);
        const int seat = part % (SEATS / WIDTH) * WIDTH;
        const Vector ratio = tone_ratios(tones, tone, seat);
        Vector cosine[BATCH];
        Vector sine[BATCH];
        Vector pressure[BATCH];
        for (int k = 0; k < BATCH; k++) {
            pressure[k] = vector_load(batch->pressure[k] + seat);
            phasor(vector_load(batch->turns[k] + seat) * ratio, pressure[k], &cosine[k], &sine[k]);
            pressure[k] /= 2; /* for the cosine is doubled */
        }
        for (int band = 0; band < bands; band++) {
            float *real = sums->real[tone][band] + seat;
            float *imaginary = sums->imaginary[tone][band] + seat;
            Vector re = vector_load(real);
            Vector im = vector_load(imaginary);
            for (int k = 0; k < BATCH; k++) {
                re += pressure[k] * cosine[k];
                im += sine[k];
                sine[k] *= cosine[k];
                cosine[k] = cosine[k] * cosine[k] - 2;
            }
            vector_store(real, re);
            vector_store(imaginary, im);
        }
    }
}

/* One loudspeaker's gain and delay. */
typedef struct {
    int lane;
    float gain, delay;
} LaneFeed;

INLINE void reach_seats(const Array *array, const SeatQuery *query, LaneFeed feed,
                        SpeakerModel model, float *pressure, float *turns)
{
    const Seats *seats = query->seats;
    const float turns_per_metre =
        (1 + query->detune) * (float)(LOWEST_BAND_HZ / array->layout->speed_of_sound);
    const float x = array->x[feed.lane] - (float)query->shift.x;
    const float y = array->y[feed.lane] - (float)query->shift.y;
    const float z = array->height[feed.lane] - (float)query->shift.z;
    const float nx = array->nx[feed.lane];
    const float ny = array->ny[feed.lane];
    const float nz = array->nz[feed.lane];
#pragma omp simd
    for (int seat = 0; seat < SEATS; seat++) {
        const float dx = seats->x[seat] - x;
        const float dy = seats->y[seat] - y;
        const float dz = seats->z[seat] - z;
        const float distance = sqrtf(dx * dx + dy * dy + dz * dz + CORE);
        const float ahead = dx * nx + dy * ny + dz * nz;
        const float factor = model == MODEL_MONOPOLE ? 1 : radiator_factor(model, ahead, distance);
        pressure[seat] = feed.gain * factor / distance;
        turns[seat] = (distance + feed.delay) * turns_per_metre;
    }
}

/* For each seat, the sine of its angle from a loudspeaker's axis, along the row. */
INLINE void seat_sines(const Array *array, const SeatQuery *query, int lane, float *sines)
{
    const Seats *seats = query->seats;
#pragma omp simd
    for (int seat = 0; seat < SEATS; seat++) {
        const float dx = seats->x[seat] + (float)query->shift.x - array->x[lane];
        const float dy = seats->y[seat] + (float)query->shift.y - array->y[lane];
        const float dz = seats->z[seat] + (float)query->shift.z - array->height[lane];
        const float along = dy * array->nx[lane] - dx * array->ny[lane];
        sines[seat] = (fabsf(along) + CORE) / sqrtf(dx * dx + dy * dy + dz * dz + CORE);
    }
}

/* Adds one tone of a loudspeaker with a diaphragm, at the seats from `seat` on. `edges` is the
 * phase, in turns, between the middle and the edge of each of its two blocks. Going up an octave
 * multiplies sinc(x) by cos(x). */
INLINE void add_diaphragm_tone(SeatPressure *sums, const SeatQuery *query, int tone, int seat,
                               Vector pressure, Vector turns, const Vector edges[2])
{
    const Vector one = (Vector){0} + 1;
    Vector edge_cosines[2];
    for (int i = 0; i < 2; i++) {
        Vector sine;
        phasor(edges[i], one, &edge_cosines[i], &sine);
        pressure *= sine / (edges[i] * (float)(2 * M_PI));
    }
    Vector cosine;
    Vector sine;
    phasor(turns, one, &cosine, &sine);
    for (int band = 0; band < BANDS; band++) {
        float *power = sums->without_phase[band] + seat;
        vector_store(power, vector_load(power) + pressure * pressure / (float)query->tones);
        if (band < query->bands) {
            float *real = sums->real[tone][band] + seat;
            float *imaginary = sums->imaginary[tone][band] + seat;
            vector_store(real, vector_load(real) + pressure * cosine / 2);
            vector_store(imaginary, vector_load(imaginary) + pressure * sine);
        }
        sine *= cosine;
        cosine = cosine * cosine - 2;
        for (int i = 0; i < 2; i++) {
            pressure *= edge_cosines[i] / 2;
            edge_cosines[i] = edge_cosines[i] * edge_cosines[i] - 2;
        }
    }
}

INLINE void add_diaphragm(const Array *array, const SeatQuery *query, LaneFeed feed,
                          SeatPressure *sums)
{
    const Diaphragm diaphragm = diaphragm_of(array->layout, array->listed);
    const double turns_per_metre =
        (1 + query->detune) * LOWEST_BAND_HZ / array->layout->speed_of_sound;
    float pressure[SEATS];
    float turns[SEATS];
    float sines[SEATS];
    reach_seats(array, query, feed, MODEL_MONOPOLE, pressure, turns);
    seat_sines(array, query, feed.lane, sines);
    for (int part = 0; part < query->tones * SEATS / WIDTH; part++) {
        const int tone = part / (SEATS / WIDTH);
        const int seat = part % (SEATS / WIDTH) * WIDTH;
        const Vector ratio = tone_ratios(query->tones, tone, seat);
        Vector edges[2];
        for (int i = 0; i < 2; i++) {
            const double half_width = fmax(diaphragm.half_widths[i], LEAST_HALF_WIDTH);
            edges[i] = vector_load(sines + seat) * ratio * (float)(half_width * turns_per_metre);
        }
        add_diaphragm_tone(sums, query, tone, seat, vector_load(pressure + seat),
                           vector_load(turns + seat) * ratio, edges);
    }
}

/* Points send the same to a seat in every octave, and so can be added in batches. */
INLINE void add_points(const Array *array, const float *gain, const float *delay,
                       const SeatQuery *query, SeatPressure *heard)
{
    Batch batch = {0};
    int filled = 0;
    for (int lane = 0; lane < array->count; lane++) {
        if (gain[lane] == 0) {
            continue;
        }
        const LaneFeed feed = {lane, gain[lane], delay[lane]};
        float *pressure = batch.pressure[filled];
        /* Compiled twice, so that monopoles do not pay for the other models. */
        if (array->layout->model == MODEL_MONOPOLE) {
            reach_seats(array, query, feed, MODEL_MONOPOLE, pressure, batch.turns[filled]);
        } else {
            reach_seats(array, query, feed, array->layout->model, pressure, batch.turns[filled]);
        }
#pragma omp simd
        for (int seat = 0; seat < SEATS; seat++) {
            heard->without_phase[0][seat] += pressure[seat] * pressure[seat];
        }
        if (++filled == BATCH) {
            add_batch(heard, &batch, query->tones, query->bands);
            filled = 0;
        }
    }
    if (filled > 0) {
        memset(batch.pressure[filled], 0, sizeof *batch.pressure * (BATCH - filled));
        add_batch(heard, &batch, query->tones, query->bands);
    }
    for (int band = 1; band < BANDS; band++) {
        lanes_copy(heard->without_phase[band], heard->without_phase[0]);
    }
}

WIDENED(seats_listen,
        (const Array *array, const float *gain, const float *delay, const SeatQuery *query,
         SeatPressure *heard),
        (array, gain, delay, query, heard))
{
    memset(heard->real, 0, sizeof *heard->real * query->tones);
    memset(heard->imaginary, 0, sizeof *heard->imaginary * query->tones);
    memset(heard->without_phase, 0, sizeof heard->without_phase);
    if (array->layout->diaphragm == DIAPHRAGM_POINT) {
        add_points(array, gain, delay, query, heard);
        return;
    }
    for (int lane = 0; lane < array->count; lane++) {
        if (gain[lane] != 0) {
            add_diaphragm(array, query, (LaneFeed){lane, gain[lane], delay[lane]}, heard);
        }
    }
}
