#include "drive/overlap.h"

#include "drive/prefilter.h"
#include "drive/seats.h"
#include "model/units.h"

#include <float.h>

/* Adds one array's pressure to `total`, with each octave scaled to the power of its share. */
static VECTORISED void add_share(const SeatPressure *hearing, int tones, float share,
                                 SeatPressure *total)
{
    for (int band = 0; band < BANDS; band++) {
        float power = FLT_MIN;
        for (int tone = 0; tone < tones; tone++) {
            for (int seat = 0; seat < SEATS; seat++) {
                const float real = hearing->real[tone][band][seat];
                const float imaginary = hearing->imaginary[tone][band][seat];
                power += real * real + imaginary * imaginary;
            }
        }
        const float scale = share / sqrtf(power);
        for (int tone = 0; tone < tones; tone++) {
            for (int seat = 0; seat < SEATS; seat++) {
                total->real[tone][band][seat] += scale * hearing->real[tone][band][seat];
                total->imaginary[tone][band][seat] += scale * hearing->imaginary[tone][band][seat];
            }
        }
    }
}

/* The dB by which the arrays together exceed the sum of their powers, in each octave. */
static void measure_excess(const Venue *venue, const Shares *shares, const Drive *const *beams,
                           bool close, double excess_db[BANDS])
{
    SeatPressure total = {0};
    for (int i = 0; i < venue->sharing_count; i++) {
        const Array *array = venue->arrays[venue->sharing[i]];
        const double share = shares->of[venue->sharing[i]];
        if (share > 0) {
            const SeatQuery query = {
                .seats = close ? &array->close : &array->common, .tones = TONES, .bands = BANDS};
            SeatPressure hearing;
            seats_listen(array, beams[i]->gain + array->first_lane,
                         beams[i]->delay + array->first_lane, &query, &hearing);
            add_share(&hearing, TONES, (float)share, &total);
        }
    }
    for (int band = 0; band < BANDS; band++) {
        double power = 0;
        for (int i = 0; i < TONES * SEATS; i++) {
            const float real = total.real[i / SEATS][band][i % SEATS];
            const float imaginary = total.imaginary[i / SEATS][band][i % SEATS];
            power += real * real + imaginary * imaginary;
        }
        /* A shortfall is a notch at a few seats, which a boost would not mend. */
        excess_db[band] = 10 * log10(fmax(power, 1));
    }
}

void overlap_correct(const Work *work, const Shares *shares, Drive *const *drives,
                     const int *starts)
{
    const Venue *venue = work->venue;
    const Drive *beams[MAX_ARRAYS];
    int sounding = 0;
    for (int i = 0; i < venue->sharing_count; i++) {
        beams[i] = drives[starts[venue->sharing[i]]];
        sounding += shares->of[venue->sharing[i]] > 0;
    }
    if (sounding < 2 || work->quick) {
        return;
    }
    double close_db[BANDS];
    double audience_db[BANDS];
    measure_excess(venue, shares, beams, true, close_db);
    measure_excess(venue, shares, beams, false, audience_db);
    double offset = 0;
    for (int band = FIRST_LEVEL_BAND; band < BANDS; band++) {
        offset += (close_db[band] - audience_db[band]) / LEVEL_BANDS;
    }
    for (int i = 0; i < venue->sharing_count; i++) {
        for (int beam = starts[venue->sharing[i]]; beam < starts[venue->sharing[i] + 1]; beam++) {
            for (int band = 0; band < BANDS; band++) {
                drives[beam]->filter.band_db[band] -= (float)(audience_db[band] + offset);
            }
        }
    }
}
