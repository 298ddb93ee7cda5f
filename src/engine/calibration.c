#include "engine/calibration.h"

#include "model/units.h"

typedef struct {
    float gain;
    Convolver *convolver;
    float *line; /* a ring as long as the delay */
    int delay, position;
} Correction;

/* The equalisers of LANES loudspeakers. */
typedef struct {
    SvfLanes *sections;
    int count;
} Equaliser;

struct Calibration {
    const EngineTables *tables;
    Correction *trims;     /* by lane */
    uint32_t *trimmed;     /* by tile: the lanes whose trim does anything */
    Equaliser *equalisers; /* by group of LANES */
    Response **responses;  /* as the layout's FIRs */
    int tail;
};

Svf calibration_eq_section(const EqBand *band, double rate)
{
    const double a = pow(10, band->gain_db / 40);
    const double warp = svf_warp(band->frequency, rate);
    const double k = 1 / band->q;
    switch (band->type) {
    case EQ_PEAK:
        return (Svf){warp, k / a, 1, k * a, 1};
    case EQ_LOW_SHELF:
        return (Svf){warp / sqrt(a), k, a * a, k * a, 1};
    case EQ_HIGH_SHELF:
        return (Svf){warp * sqrt(a), k, 1, k * a, a * a};
    case EQ_LOW_PASS:
        return (Svf){warp, k, 1, 0, 0};
    default:
        return (Svf){warp, k, 0, 0, 1};
    }
}

static bool make_equaliser(Equaliser *equaliser, const Speaker *const *speakers, double rate)
{
    for (int i = 0; i < LANES; i++) {
        if (speakers[i] && speakers[i]->eq_count > equaliser->count) {
            equaliser->count = speakers[i]->eq_count;
        }
    }
    equaliser->sections = lanes_alloc(equaliser->count, sizeof(SvfLanes));
    for (int k = 0; equaliser->sections && k < equaliser->count; k++) {
        for (int i = 0; i < LANES; i++) {
            const bool used = speakers[i] && k < speakers[i]->eq_count;
            const Svf section = used ? calibration_eq_section(&speakers[i]->eq[k], rate) : (Svf){0};
            svf_lanes_set(&equaliser->sections[k], i, used ? &section : NULL);
        }
    }
    return equaliser->sections;
}

static const Response *response_for(Calibration *calibration, const Fir *fir)
{
    const Layout *layout = calibration->tables->venue->layout;
    int index = 0;
    while (layout->firs[index] != fir) {
        index++;
    }
    if (!calibration->responses[index]) {
        calibration->responses[index] =
            response_new(fir->taps, fir->length, fir->rate, calibration->tables->rate);
    }
    return calibration->responses[index];
}

static bool make_trim(Calibration *calibration, int lane)
{
    const EngineTables *tables = calibration->tables;
    const Speaker *speaker = tables->venue->speakers[lane];
    Correction *trim = &calibration->trims[lane];
    trim->gain = (float)(gain_from_db(speaker->gain_db) * (speaker->invert ? -1 : 1));
    trim->delay = (int)tables_speaker_delay(tables, lane);
    const double ringing = speaker->fir ? (double)speaker->fir->length / speaker->fir->rate : 0;
    calibration->tail = (int)fmax(calibration->tail, trim->delay + ceil(ringing * tables->rate));

    const uint32_t bit = 1U << lane % TILE;
    if (!(tables->rendered[lane / TILE] & bit) ||
        (trim->gain == 1 && !trim->delay && !speaker->fir)) {
        return true;
    }
    calibration->trimmed[lane / TILE] |= bit;
    if (speaker->fir) {
        const Response *response = response_for(calibration, speaker->fir);
        trim->convolver = response ? convolver_new(response) : NULL;
    }
    if (trim->convolver) {
        /* Each lane does the long partitions of its FIR in another tick. */
        convolver_reset(trim->convolver, (int64_t)lane * CONVOLVER_BLOCK);
    }
    trim->line = lanes_alloc(trim->delay, sizeof(float));
    return trim->line && (trim->convolver || !speaker->fir);
}

Calibration *calibration_new(const EngineTables *tables)
{
    const Venue *venue = tables->venue;
    Calibration *calibration = calloc(1, sizeof *calibration);
    if (!calibration) {
        return NULL;
    }
    calibration->tables = tables;
    calibration->trims = lanes_alloc(venue->all_lanes, sizeof(Correction));
    calibration->trimmed = lanes_alloc(tables->tiles, sizeof(uint32_t));
    calibration->equalisers = lanes_alloc(venue->all_lanes / LANES, sizeof(Equaliser));
    calibration->responses = lanes_alloc(venue->layout->fir_count, sizeof(Response *));
    bool made = calibration->trims && calibration->trimmed && calibration->equalisers &&
                calibration->responses;
    for (int lane = 0; made && lane < venue->all_lanes; lane++) {
        made = (lane % LANES != 0 || make_equaliser(&calibration->equalisers[lane / LANES],
                                                    venue->speakers + lane, tables->rate)) &&
               (!venue->speakers[lane] || make_trim(calibration, lane));
    }
    if (!made) {
        calibration_free(calibration);
        return NULL;
    }
    return calibration;
}

void calibration_free(Calibration *calibration)
{
    if (!calibration) {
        return;
    }
    const Venue *venue = calibration->tables->venue;
    for (int lane = 0; calibration->trims && lane < venue->all_lanes; lane++) {
        convolver_free(calibration->trims[lane].convolver);
        free(calibration->trims[lane].line);
    }
    for (int i = 0; calibration->equalisers && i < venue->all_lanes / LANES; i++) {
        free(calibration->equalisers[i].sections);
    }
    for (int i = 0; calibration->responses && i < venue->layout->fir_count; i++) {
        response_free(calibration->responses[i]);
    }
    free(calibration->trims);
    free(calibration->trimmed);
    free(calibration->equalisers);
    free(calibration->responses);
    free(calibration);
}

int calibration_tail(const Calibration *calibration)
{
    return calibration->tail;
}

INLINE void run_trim(Correction *trim, float *signal, int frames)
{
    const float gain = trim->gain;
    for (int n = 0; n < whole_lanes(frames); n++) {
        signal[n] *= gain;
    }
    if (trim->convolver) {
        convolver_run(trim->convolver, signal, signal, frames);
    }
    for (int n = 0; trim->delay > 0 && n < frames;) {
        const int left = trim->delay - trim->position;
        const int count = frames - n < left ? frames - n : left;
        float *line = trim->line + trim->position;
#pragma omp simd
        for (int i = 0; i < count; i++) {
            const float older = line[i];
            line[i] = signal[n + i];
            signal[n + i] = older;
        }
        trim->position = count == left ? 0 : trim->position + count;
        n += count;
    }
}

VECTORISED void calibration_run(Calibration *calibration, int tile, float (*rows)[TICK], int from,
                                int to)
{
    for (int first = 0; first < TILE; first += LANES) {
        const Equaliser *equaliser = &calibration->equalisers[(tile * TILE + first) / LANES];
        if (equaliser->count > 0) {
            svf_lanes_run(equaliser->sections, equaliser->count, (float *)(rows + first) + from,
                          TICK, to - from);
        }
    }
    for (uint32_t left = calibration->trimmed[tile]; left; left &= left - 1) {
        const int row = __builtin_ctz(left);
        run_trim(&calibration->trims[tile * TILE + row], rows[row] + from, to - from);
    }
}
