#include "engine/tables.h"

#include "drive/drive.h"

static const double RING_OUT_SECONDS = 0.1;

/* The mean level of a response from 125 Hz to 8 kHz, as a factor. */
static double mid_level(const Fir *fir)
{
    enum { TONES = 21 };
    double log_sum = 0;
    for (int tone = 0; tone < TONES; tone++) {
        const double omega = 2 * M_PI * 125 * exp2((tone - 1) / 3.0) / fir->rate;
        double real = 0;
        double imaginary = 0;
        for (size_t n = 0; n < fir->length; n++) {
            real += fir->taps[n] * cos(omega * (double)n);
            imaginary += fir->taps[n] * sin(omega * (double)n);
        }
        log_sum += log(hypot(real, imaginary) + 1e-12);
    }
    return exp(log_sum / TONES);
}

/* The file gives the filter's shape. Its level is the level law's to set, but a file that passes
 * little of the midrange is not turned up until the rest is deafening. */
static bool load_prefilter(EngineTables *tables, const Fir *fir)
{
    float *taps = malloc(sizeof *taps * (fir->length + 1));
    if (!taps) {
        return false;
    }
    size_t peak = 0;
    double energy = 1e-24;
    for (size_t n = 0; n < fir->length; n++) {
        peak = fabsf(fir->taps[n]) > fabsf(fir->taps[peak]) ? n : peak;
        energy += (double)fir->taps[n] * fir->taps[n];
    }
    const double level = fmax(mid_level(fir), sqrt(energy) / 10);
    for (size_t n = 0; n < fir->length; n++) {
        taps[n] = (float)(fir->taps[n] / level);
    }
    tables->prefilter = response_new(taps, fir->length, fir->rate, tables->rate);
    tables->prefilter_delay = (int)lround((double)peak * tables->rate / fir->rate);
    free(taps);
    return tables->prefilter;
}

static int whole_ticks(double frames)
{
    return (int)ceil(frames / TICK) * TICK;
}

/* The least stride from `floats` on that puts the planes well apart within a page. The kernel reads
 * them side by side, and is up to 70% slower when those reads fall into the same cache sets. */
static int plane_stride(int floats)
{
    enum { PAGE = 4096 / sizeof(float), APART = TICK + LANES };
    for (int stride = whole_lanes(floats + LANES - 1);; stride += LANES) {
        bool apart = true;
        for (int k = 1; k < PLANES; k++) {
            const int offset = k * stride % PAGE;
            apart = apart && offset >= APART && offset <= PAGE - APART;
        }
        if (apart) {
            return stride;
        }
    }
}

static void set_sizes(EngineTables *tables)
{
    const Venue *venue = tables->venue;
    const double span = venue->layout->geometry.span + venue->lift + 2 * venue->crossing;
    tables->ring = whole_ticks(1.25 * span * tables->frames_per_metre + TICK + 2 * MAX_DRIFT);
    tables->stride = plane_stride(tables->ring + READ_SPAN);
    tables->history =
        whole_ticks((MAX_TRAVEL + venue->predelay + 2 * span) * tables->frames_per_metre) +
        2 * tables->ring;
    const double longest_wave =
        venue->predelay + venue->lift + 2 * venue->layout->geometry.farthest;
    tables->wave_history = whole_ticks(longest_wave * tables->frames_per_metre) + tables->ring;
    tables->ring_out =
        whole_ticks(RING_OUT_SECONDS * tables->rate +
                    (tables->prefilter ? (double)response_length(tables->prefilter) : 0));
}

EngineTables *tables_new(const Layout *layout, double rate, const Kernel *kernel, int first_channel,
                         int last_channel)
{
    EngineTables *tables = lanes_alloc(1, sizeof *tables);
    if (!tables) {
        return NULL;
    }
    tables->rate = rate;
    tables->frames_per_metre = rate / layout->speed_of_sound;
    tables->kernel = kernel;
    tables->venue = venue_new(layout);
    if (tables->venue) {
        tables->tiles = tables->venue->all_lanes / TILE;
        tables->fine_delay = lanes_alloc(tables->venue->all_lanes, sizeof(float));
        tables->rendered = lanes_alloc(tables->tiles, sizeof(uint32_t));
    }
    if (!tables->venue || !tables->fine_delay || !tables->rendered ||
        (layout->prefilter.kind == PREFILTER_FIR &&
         !load_prefilter(tables, layout->prefilter.fir))) {
        tables_free(tables);
        return NULL;
    }
    for (int lane = 0; lane < tables->venue->all_lanes; lane++) {
        const Speaker *speaker = tables->venue->speakers[lane];
        if (speaker) {
            const bool own = speaker->channel >= first_channel && speaker->channel <= last_channel;
            tables->rendered[lane / TILE] |= (uint32_t)own << lane % TILE;
            tables->fine_delay[lane] = (float)fmod(tables_speaker_delay(tables, lane), 1);
        }
    }
    set_sizes(tables);
    farrow_design(&tables->farrow, false);
    farrow_design(&tables->coarse_farrow, true);
    shaper_bank_design(&tables->bank, rate);
    return tables;
}

void tables_free(EngineTables *tables)
{
    if (tables) {
        response_free(tables->prefilter);
        venue_free(tables->venue);
        free(tables->fine_delay);
        free(tables->rendered);
        free(tables);
    }
}

double tables_speaker_delay(const EngineTables *tables, int lane)
{
    const double frames = fmax(tables->venue->speakers[lane]->delay_ms, 0) * tables->rate / 1000;
    return frames + (lane >= tables->venue->lanes ? tables->prefilter_delay : 0);
}
