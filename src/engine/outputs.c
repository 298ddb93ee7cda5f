#include "engine/outputs.h"

#include "dsp/limiter.h"
#include "engine/calibration.h"
#include "engine/meter.h"
#include "model/units.h"

/* Makes the test noise -40 dB full scale, rms. */
static const float NOISE_GAIN = 0.0043F;

/* What can be set on a loudspeaker while it plays. */
typedef struct {
    Fader gain, mute, test;
    int64_t test_end; /* negative once the noise has been told to stop */
    uint32_t seed;
    float pink[3];
} LiveControls;

typedef struct {
    Limiter limiter;
    _Atomic float level;
    bool touched; /* its live controls do something */
} ChannelOutput;

/* The master or an array. */
typedef struct {
    Master faders;
    bool active; /* `gains` is not all ones in this stretch */
    float gains[TICK];
} Bus;

struct Outputs {
    const EngineTables *tables;
    Calibration *calibration;
    ChannelOutput *by_lane; /* by lane */
    LiveControls *controls; /* by lane */
    int *indices;           /* by lane: of its buffer */
    int *lanes;             /* by index in the share; negative where no loudspeaker is */
    int first_channel, channels;
    bool has_gaps;
    LimiterSettings limit;
    Bus master, arrays[MAX_ARRAYS];
};

Outputs *outputs_new(const EngineTables *tables, int first_channel, int channels, double ceiling_db)
{
    const Venue *venue = tables->venue;
    Outputs *outputs = malloc(sizeof *outputs);
    if (!outputs) {
        return NULL;
    }
    *outputs = (Outputs){.tables = tables,
                         .calibration = calibration_new(tables),
                         .by_lane = lanes_alloc(venue->all_lanes, sizeof(ChannelOutput)),
                         .controls = lanes_alloc(venue->all_lanes, sizeof(LiveControls)),
                         .indices = lanes_alloc(venue->all_lanes, sizeof(int)),
                         .lanes = lanes_alloc(channels, sizeof(int)),
                         .first_channel = first_channel,
                         .channels = channels,
                         .limit = limiter_settings(pow(10, ceiling_db / 20), tables->rate),
                         .master.faders = {fader_at(1), fader_at(1)}};
    for (int i = 0; i < MAX_ARRAYS; i++) {
        outputs->arrays[i].faders = outputs->master.faders;
    }
    if (!outputs->calibration || !outputs->by_lane || !outputs->controls || !outputs->indices ||
        !outputs->lanes) {
        outputs_free(outputs);
        return NULL;
    }
    memset(outputs->lanes, -1, sizeof(int) * channels);
    int used = 0;
    for (int lane = 0; lane < venue->all_lanes; lane++) {
        if (tables->rendered[lane / TILE] >> lane % TILE & 1) {
            const int channel = venue->speakers[lane]->channel;
            limiter_reset(&outputs->by_lane[lane].limiter);
            outputs->indices[lane] = channel - first_channel;
            outputs->lanes[channel - first_channel] = lane;
            outputs->controls[lane] = (LiveControls){.gain = fader_at(1),
                                                     .mute = fader_at(1),
                                                     .test = fader_at(0),
                                                     .test_end = -1,
                                                     .seed = 2654435761U * (uint32_t)channel};
            used++;
        }
    }
    outputs->has_gaps = used < channels;
    return outputs;
}

void outputs_free(Outputs *outputs)
{
    if (outputs) {
        calibration_free(outputs->calibration);
        free(outputs->by_lane);
        free(outputs->controls);
        free(outputs->indices);
        free(outputs->lanes);
        free(outputs);
    }
}

static void change_speaker(LiveControls *controls, const Change *change, const Moment *moment)
{
    const double value = change->value.x;
    if (change->kind == CHANGE_SPEAKER_GAIN_DB) {
        fader_change(&controls->gain, change, moment);
    } else if (change->kind == CHANGE_SPEAKER_MUTE) {
        fader_change(&controls->mute, change, moment);
    } else {
        const Moment gently = {moment->frame, moment->rate, false};
        fader_set(&controls->test, value > 0, &gently);
        controls->test_end = value > 0 ? moment->frame + llround(value * moment->rate) : -1;
    }
}

void outputs_change(Outputs *outputs, const Change *change, const Moment *moment)
{
    const int index = change->index - outputs->first_channel;
    if (change->kind == CHANGE_MASTER_GAIN_DB) {
        fader_change(&outputs->master.faders.gain, change, moment);
    } else if (change->kind == CHANGE_MASTER_MUTE) {
        fader_change(&outputs->master.faders.mute, change, moment);
    } else if (change->kind == CHANGE_ARRAY_GAIN_DB) {
        fader_change(&outputs->arrays[change->index - 1].faders.gain, change, moment);
    } else if (change->kind == CHANGE_ARRAY_MUTE) {
        fader_change(&outputs->arrays[change->index - 1].faders.mute, change, moment);
    } else if (index >= 0 && index < outputs->channels && outputs->lanes[index] >= 0) {
        change_speaker(&outputs->controls[outputs->lanes[index]], change, moment);
        outputs->by_lane[outputs->lanes[index]].touched = true;
    }
}

Master *outputs_master(Outputs *outputs)
{
    return &outputs->master.faders;
}

Master *outputs_array(Outputs *outputs, int array)
{
    return &outputs->arrays[array].faders;
}

static void run_bus(Bus *bus, int64_t frame, int frames)
{
    bus->active = !fader_is_unity(&bus->faders.gain) || !fader_is_unity(&bus->faders.mute);
    if (bus->active) {
        for (int n = 0; n < frames; n++) {
            bus->gains[n] = 1;
        }
        fader_run(&bus->faders.gain, frame, bus->gains, frames);
        fader_run(&bus->faders.mute, frame, bus->gains, frames);
    }
}

INLINE void apply_bus(const Bus *bus, float *signal, int frames)
{
    if (bus && bus->active) {
#pragma omp simd
        for (int n = 0; n < whole_lanes(frames); n++) {
            signal[n] *= bus->gains[n];
        }
    }
}

/* NULL for a tile of subwoofers. No tile holds two arrays, and none is only padding. */
static const Bus *bus_of_tile(const Outputs *outputs, int tile)
{
    const Venue *venue = outputs->tables->venue;
    return tile * TILE < venue->lanes ? &outputs->arrays[venue->speakers[tile * TILE]->array]
                                      : NULL;
}

void outputs_begin(Outputs *outputs, const Stretch *stretch)
{
    const int frames = stretch->to - stretch->from;
    const int64_t frame = stretch->tick_start + stretch->from;
    run_bus(&outputs->master, frame, frames);
    for (int i = 0; i < outputs->tables->venue->array_count; i++) {
        run_bus(&outputs->arrays[i], frame, frames);
    }
    for (int i = 0; outputs->has_gaps && i < outputs->channels; i++) {
        if (outputs->lanes[i] < 0 && stretch->buffers[i]) {
            memset(stretch->buffers[i] + stretch->offset, 0, sizeof(float) * frames);
        }
    }
}

/* White noise through three low-passes a decade apart, which add up to about 3 dB an octave. */
static float pink_noise(LiveControls *controls)
{
    controls->seed = controls->seed * 1664525U + 1013904223U;
    const float white = (float)(int32_t)controls->seed * 0x1p-31F;
    controls->pink[0] += 0.005F * (white - controls->pink[0]);
    controls->pink[1] += 0.05F * (white - controls->pink[1]);
    controls->pink[2] += 0.45F * (white - controls->pink[2]);
    return NOISE_GAIN *
           (32 * controls->pink[0] + 10 * controls->pink[1] + 3.5F * controls->pink[2]);
}

/* Returns whether the controls still do anything. */
static bool run_controls(LiveControls *controls, double rate, int64_t frame, float *signal,
                         int frames)
{
    for (int n = 0; n < frames && (controls->test.moving || controls->test.value > 0); n++) {
        if (frame + n == controls->test_end) {
            fader_set(&controls->test, 0, &(Moment){frame + n, rate, false});
        }
        float noise = pink_noise(controls);
        fader_run(&controls->test, frame + n, &noise, 1);
        signal[n] += noise;
    }
    fader_run(&controls->gain, frame, signal, frames);
    fader_run(&controls->mute, frame, signal, frames);
    return controls->test.moving || controls->test.value > 0 || !fader_is_unity(&controls->gain) ||
           !fader_is_unity(&controls->mute);
}

void outputs_prefetch(const Outputs *outputs, int lane, const Stretch *stretch)
{
    const ChannelOutput *output = &outputs->by_lane[lane];
    const float *buffer = stretch->buffers[outputs->indices[lane]];
    prefetch(output, sizeof *output);
    if (buffer) {
        prefetch(buffer + stretch->offset, sizeof(float) * (stretch->to - stretch->from));
    }
}

VECTORISED unsigned outputs_finish(Outputs *outputs, int tile, float (*rows)[TICK],
                                   const Stretch *stretch)
{
    const uint32_t rendered = outputs->tables->rendered[tile];
    const int frames = stretch->to - stretch->from;
    ChannelOutput *rows_out = outputs->by_lane + tile * TILE;
    for (uint32_t left = rendered; left; left &= left - 1) {
        const int row = __builtin_ctz(left);
        if (rows_out[row].touched) {
            rows_out[row].touched = run_controls(
                &outputs->controls[tile * TILE + row], outputs->tables->rate,
                stretch->tick_start + stretch->from, rows[row] + stretch->from, frames);
        }
    }
    calibration_run(outputs->calibration, tile, rows, stretch->from, stretch->to);

    const Bus *array = bus_of_tile(outputs, tile);
    unsigned limited = 0;
    for (uint32_t left = rendered; left; left &= left - 1) {
        const int row = __builtin_ctz(left);
        float *signal = rows[row] + stretch->from;
        apply_bus(array, signal, frames);
        apply_bus(&outputs->master, signal, frames);
        float unheard[TICK];
        float *buffer = stretch->buffers[outputs->indices[tile * TILE + row]];
        const float peak =
            limiter_run(&rows_out[row].limiter, &outputs->limit, signal,
                        buffer ? buffer + stretch->offset : unheard, frames, &limited);
        meter_update(&rows_out[row].level, peak, stretch->fall);
    }
    return limited;
}

int outputs_tail(const Outputs *outputs)
{
    return calibration_tail(outputs->calibration) + LIMITER_DELAY;
}

float outputs_level(const Outputs *outputs, int index)
{
    const bool used = index >= 0 && index < outputs->channels && outputs->lanes[index] >= 0;
    return used ? meter_read(&outputs->by_lane[outputs->lanes[index]].level) : 0;
}
