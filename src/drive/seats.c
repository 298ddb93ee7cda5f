/* One lane for each seat. Doubling a phasor's angle takes it up an octave, so each loudspeaker
 * needs a sine and cosine only for the lowest. */
#include "drive/seats.h"

#include "base/widened.h"
#include "drive/radiator.h"

enum { TONES = 3, BATCH = 4 }; /* a batch of loudspeakers shares each load and store of a sum */

typedef struct {
    _Alignas(64) float real[TONES][BANDS][SEATS];
    float imaginary[TONES][BANDS][SEATS];
    float power[SEATS];
} Sums;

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

INLINE void add_batch(Sums *sums, const Batch *batch, int bands)
{
    static const float RATIOS[TONES] = {0.7937F, 1, 1.2599F};
#pragma GCC unroll 1
    for (int part = 0; part < TONES * SEATS / WIDTH; part++) {
        const int tone = part / (SEATS / WIDTH);
        const int seat = part % (SEATS / WIDTH) * WIDTH;
        Vector cosine[BATCH];
        Vector sine[BATCH];
        Vector pressure[BATCH];
        for (int k = 0; k < BATCH; k++) {
            pressure[k] = vector_load(batch->pressure[k] + seat);
            phasor(vector_load(batch->turns[k] + seat) * RATIOS[tone], pressure[k], &cosine[k],
                   &sine[k]);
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

INLINE void reach_seats(const Array *array, Vec listener, const Drive *drive, int lane,
                        SpeakerModel model, float *pressure, float *turns)
{
    const float turns_per_metre = (float)(LOWEST_BAND_HZ / array->layout->speed_of_sound);
    const float x = array->x[lane] - (float)listener.x;
    const float y = array->y[lane] - (float)listener.y;
    const float z = array->height[lane] - (float)listener.z;
    const float nx = array->nx[lane];
    const float ny = array->ny[lane];
    const float nz = array->nz[lane];
    const float gain = drive->gain[lane];
    const float delay = drive->delay[lane];
#pragma omp simd
    for (int seat = 0; seat < SEATS; seat++) {
        const float dx = array->seat_x[seat] - x;
        const float dy = array->seat_y[seat] - y;
        const float distance = sqrtf(dx * dx + dy * dy + z * z + 1e-3F);
        const float ahead = dx * nx + dy * ny - z * nz;
        const float factor = model == MODEL_MONOPOLE ? 1 : radiator_factor(model, ahead, distance);
        pressure[seat] = gain * factor / distance;
        turns[seat] = (distance + delay) * turns_per_metre;
    }
}

INLINE void add_up(const Array *array, Vec listener, const Drive *drive, int bands, Sums *sums)
{
    Batch batch = {0};
    int filled = 0;
    for (int lane = 0; lane < array->count; lane++) {
        if (drive->gain[lane] == 0) {
            continue;
        }
        float *pressure = batch.pressure[filled];
        /* Compiled twice, so that monopoles do not pay for the other models. */
        if (array->layout->model == MODEL_MONOPOLE) {
            reach_seats(array, listener, drive, lane, MODEL_MONOPOLE, pressure,
                        batch.turns[filled]);
        } else {
            reach_seats(array, listener, drive, lane, array->layout->model, pressure,
                        batch.turns[filled]);
        }
#pragma omp simd
        for (int seat = 0; seat < SEATS; seat++) {
            sums->power[seat] += pressure[seat] * pressure[seat];
        }
        if (++filled == BATCH) {
            add_batch(sums, &batch, bands);
            filled = 0;
        }
    }
    if (filled > 0) {
        memset(batch.pressure[filled], 0, sizeof *batch.pressure * (BATCH - filled));
        add_batch(sums, &batch, bands);
    }
}

WIDENED(seats_listen,
        (const Array *array, Vec listener, const Drive *drive, int bands, Hearing *hearing),
        (array, listener, drive, bands, hearing))
{
    Sums sums = {0};
    add_up(array, listener, drive, bands, &sums);
    *hearing = (Hearing){.without_phase = lanes_sum(sums.power) / SEATS};
    for (int band = 0; band < bands; band++) {
        float squares[SEATS] = {0};
        for (int tone = 0; tone < TONES; tone++) {
            const float *real = sums.real[tone][band];
            const float *imaginary = sums.imaginary[tone][band];
#pragma omp simd
            for (int seat = 0; seat < SEATS; seat++) {
                squares[seat] += real[seat] * real[seat] / 4 + imaginary[seat] * imaginary[seat];
            }
        }
        hearing->octaves[band] = lanes_sum(squares) / (SEATS * TONES);
    }
}
