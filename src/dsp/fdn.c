/* Sixteen delay lines, each with a filter that sets its loss, mixed by a Hadamard matrix (Jot and
 * Chaigne's design). The matrix's rows are orthogonal, so the outputs are uncorrelated. */
#include "dsp/fdn.h"

#include <math.h>

enum { LINES = 16, DIFFUSERS = 4, SETTLING_TICKS = 64 };

static const double SHORTEST_SECONDS = 0.017;
static const double LONGEST_SECONDS = 0.071;

/* All-passes at the input, which thicken the first echoes. Each is longer than a tick. */
static const double DIFFUSER_SECONDS[DIFFUSERS] = {0.0031, 0.0043, 0.0067, 0.0097};
static const float DIFFUSION = 0.6F;

/* Signs for the input that match no row of the matrix. */
static const float INPUT_SIGNS[LINES] = {1, 1, 1, -1, 1, 1, 1, -1, 1, 1, 1, -1, -1, -1, -1, 1};

typedef struct {
    float *samples;
    int length, position;
} Line;

struct Fdn {
    float rows[LINES][TICK];
    Shaper losses[LINES];
    ShaperResponse aims[LINES];
    const ShaperBank *bank;
    double rate;
    Line lines[LINES + DIFFUSERS];
    int settling; /* ticks until the losses are at their aims */
};

static int prime_from(double least)
{
    int number = (int)least | 1;
    for (int divisor = 3; divisor * divisor <= number; divisor += 2) {
        if (number % divisor == 0) {
            number += 2;
            divisor = 1;
        }
    }
    return number;
}

Fdn *fdn_new(const ShaperBank *bank, double rate)
{
    Fdn *fdn = lanes_alloc(1, sizeof *fdn);
    for (int i = 0; fdn && i < LINES + DIFFUSERS; i++) {
        const double seconds =
            i < LINES
                ? SHORTEST_SECONDS * pow(LONGEST_SECONDS / SHORTEST_SECONDS, i / (LINES - 1.0))
                : DIFFUSER_SECONDS[i - LINES];
        fdn->bank = bank;
        fdn->rate = rate;
        fdn->lines[i].length = prime_from(seconds * rate);
        fdn->lines[i].samples = lanes_alloc(fdn->lines[i].length, sizeof(float));
        if (!fdn->lines[i].samples) {
            fdn_free(fdn);
            fdn = NULL;
        }
    }
    return fdn;
}

void fdn_free(Fdn *fdn)
{
    for (int i = 0; fdn && i < LINES + DIFFUSERS; i++) {
        free(fdn->lines[i].samples);
    }
    free(fdn);
}

int fdn_delay(const Fdn *fdn)
{
    return fdn->lines[0].length;
}

/* A filter that has to bend sharply overshoots, and here that would ring too long or for ever. So
 * the bend is eased, by giving the other bands more of the slowest one's decay, until it does not.
 */
static void fit_loss(const ShaperBank *bank, float band_db[SHAPER_BANDS], ShaperResponse *response)
{
    float slowest = band_db[0];
    for (int band = 1; band < SHAPER_BANDS; band++) {
        slowest = greater(slowest, band_db[band]);
    }
    for (int attempt = 0; attempt < 12; attempt++) {
        shaper_fit(bank, band_db, response);
        if (20 * log10f(shaper_peak(bank, response)) <= 0.75F * slowest) {
            return;
        }
        for (int band = 0; band < SHAPER_BANDS; band++) {
            band_db[band] = slowest + (attempt < 11 ? 0.6F : 0) * (band_db[band] - slowest);
        }
    }
    shaper_fit(bank, band_db, response);
}

double fdn_set_decay(Fdn *fdn, const double t60[SHAPER_BANDS])
{
    double kept = 0;
    for (int i = 0; i < LINES; i++) {
        float band_db[SHAPER_BANDS];
        for (int band = 0; band < SHAPER_BANDS; band++) {
            band_db[band] = (float)fmax(-60 * fdn->lines[i].length / (t60[band] * fdn->rate), -40);
        }
        fit_loss(fdn->bank, band_db, &fdn->aims[i]);
        kept += pow(10, (band_db[4] + band_db[5]) / 20) / LINES;
    }
    fdn->settling = SETTLING_TICKS;
    return kept / (1 - kept) * FDN_OUTPUTS / LINES;
}

/* A mix of two responses that each lose energy loses energy too, so the way between is stable. */
void fdn_advance(Fdn *fdn, bool at_once)
{
    if (fdn->settling == 0) {
        return;
    }
    fdn->settling = at_once ? 0 : fdn->settling - 1;
    for (int i = 0; i < LINES; i++) {
        Shaper *loss = &fdn->losses[i];
        if (fdn->settling == 0) {
            shaper_set(loss, &fdn->aims[i]);
        } else {
            const ShaperResponse way[3] = {loss->to, loss->to, fdn->aims[i]};
            shaper_aim(loss, way, 0, 1.0F / (float)fdn->settling);
        }
    }
}

void fdn_clear(Fdn *fdn)
{
    for (int i = 0; i < LINES + DIFFUSERS; i++) {
        memset(fdn->lines[i].samples, 0, sizeof(float) * fdn->lines[i].length);
    }
    for (int i = 0; i < LINES; i++) {
        memset(fdn->losses[i].state, 0, sizeof fdn->losses[i].state);
    }
}

static int until_wrap(const Line *line, int frames)
{
    return frames < line->length - line->position ? frames : line->length - line->position;
}

static void line_read(const Line *line, float *to, int frames)
{
    const int first = until_wrap(line, frames);
    memcpy(to, line->samples + line->position, sizeof *to * first);
    memcpy(to + first, line->samples, sizeof *to * (frames - first));
}

static void line_write(Line *line, const float *from, int frames)
{
    const int first = until_wrap(line, frames);
    memcpy(line->samples + line->position, from, sizeof *from * first);
    memcpy(line->samples, from + first, sizeof *from * (frames - first));
    line->position = (line->position + frames) % line->length;
}

INLINE void diffuse(Line *line, float *signal, int frames)
{
    float delayed[TICK];
    line_read(line, delayed, frames);
    for (int n = 0; n < whole_lanes(frames); n++) {
        const float fed = signal[n] + DIFFUSION * delayed[n];
        signal[n] = delayed[n] - DIFFUSION * fed;
        delayed[n] = fed;
    }
    line_write(line, delayed, frames);
}

/* Leaves out the factor 1/4 that makes the matrix lossless. */
INLINE void hadamard(float rows[LINES][TICK], int frames)
{
    for (int stride = 1; stride < LINES; stride *= 2) {
        for (int i = 0; i < LINES; i++) {
            float *first = rows[i];
            float *second = rows[i | stride];
            const int count = i & stride ? 0 : whole_lanes(frames);
#pragma omp simd
            for (int n = 0; n < count; n++) {
                const float difference = first[n] - second[n];
                first[n] += second[n];
                second[n] = difference;
            }
        }
    }
}

VECTORISED void fdn_run(Fdn *fdn, const float *in, float out[FDN_OUTPUTS][TICK], int from,
                        int frames)
{
    float signal[TICK];
    float piece[TICK];
    memcpy(signal, in, sizeof *in * frames);
    for (int i = 0; i < DIFFUSERS; i++) {
        diffuse(&fdn->lines[LINES + i], signal, frames);
    }
    for (int i = 0; i < LINES; i++) {
        line_read(&fdn->lines[i], piece, frames);
        shaper_run(&fdn->losses[i], fdn->bank, from, TICK, piece, fdn->rows[i], frames);
    }
    hadamard(fdn->rows, frames);
    for (int i = 0; i < LINES; i++) {
        /* Row i feeds another line, so that no two passes undo each other. */
        const float *row = fdn->rows[(7 * i + 3) % LINES];
        for (int n = 0; n < whole_lanes(frames); n++) {
            piece[n] = (row[n] + INPUT_SIGNS[i] * signal[n]) / 4;
        }
        line_write(&fdn->lines[i], piece, frames);
    }
    for (int i = 0; i < FDN_OUTPUTS; i++) {
        for (int n = 0; n < whole_lanes(frames); n++) {
            out[i][n] = fdn->rows[LINES - 1 - i][n] / 4;
        }
    }
}
