#include "engine/rig.h"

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
static bool load_prefilter(Rig *rig, const Fir *fir)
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
    rig->prefilter = response_new(taps, fir->length, fir->rate, rig->rate);
    rig->prefilter_delay = (int)lround((double)peak * rig->rate / fir->rate);
    free(taps);
    return rig->prefilter;
}

static int whole_ticks(double frames)
{
    return (int)ceil(frames / TICK) * TICK;
}

static void set_sizes(Rig *rig)
{
    const Array *array = rig->array;
    const double span = array->layout->geometry.span + array->lift + 2 * array->crossing;
    rig->ring = whole_ticks(1.25 * span * rig->frames_per_metre + TICK + 2 * MAX_DRIFT);
    /* An odd number of cache lines keeps the planes out of one another's cache sets. */
    rig->stride = (rig->ring + READ_SPAN) | LANES;
    rig->history = whole_ticks((MAX_TRAVEL + array->predelay + 2 * span) * rig->frames_per_metre) +
                   2 * rig->ring;
    rig->ring_out = whole_ticks(RING_OUT_SECONDS * rig->rate +
                                (rig->prefilter ? (double)response_length(rig->prefilter) : 0));
}

Rig *rig_new(const Layout *layout, double rate, const Kernel *kernel, int first_channel,
             int last_channel)
{
    Rig *rig = lanes_alloc(1, sizeof *rig);
    if (!rig) {
        return NULL;
    }
    rig->rate = rate;
    rig->frames_per_metre = rate / layout->speed_of_sound;
    rig->kernel = kernel;
    rig->array = array_new(layout);
    if (rig->array) {
        rig->tiles = rig->array->all_lanes / TILE;
        rig->fine_delay = lanes_alloc(rig->array->all_lanes, sizeof(float));
        rig->rendered = lanes_alloc(rig->tiles, sizeof(uint32_t));
    }
    if (!rig->array || !rig->fine_delay || !rig->rendered ||
        (layout->prefilter.kind == PREFILTER_FIR && !load_prefilter(rig, layout->prefilter.fir))) {
        rig_free(rig);
        return NULL;
    }
    for (int lane = 0; lane < rig->array->all_lanes; lane++) {
        const Speaker *speaker = rig->array->speakers[lane];
        if (speaker) {
            const bool own = speaker->channel >= first_channel && speaker->channel <= last_channel;
            rig->rendered[lane / TILE] |= (uint32_t)own << lane % TILE;
            rig->fine_delay[lane] = (float)fmod(rig_speaker_delay(rig, lane), 1);
        }
    }
    set_sizes(rig);
    farrow_design(&rig->farrow);
    shaper_bank_design(&rig->bank, rate);
    return rig;
}

void rig_free(Rig *rig)
{
    if (rig) {
        response_free(rig->prefilter);
        array_free(rig->array);
        free(rig->fine_delay);
        free(rig->rendered);
        free(rig);
    }
}

double rig_speaker_delay(const Rig *rig, int lane)
{
    const double frames = fmax(rig->array->speakers[lane]->delay_ms, 0) * rig->rate / 1000;
    return frames + (lane >= rig->array->lanes ? rig->prefilter_delay : 0);
}
