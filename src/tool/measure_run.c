#include "tool/measure_run.h"

#include "analysis/measure/sweep.h"
#include "model/units.h"

#include <stdio.h>
#include <string.h>

enum {
    QUIET_STEPS = 3,    /* of STEP_DB, below the level, at which the trials start */
    TRIED_CHANNELS = 5, /* that stay unheard at the full level before the microphone is blamed */
    MOST_TAKES = 4,     /* of one channel */
};

static const double STEP_DB = 10;
static const double LONGEST_LATENCY_SECONDS = 0.75;
static const double QUIET_SECONDS = 0.25; /* in which the microphone's offset is read */
static const double CLIPS_AT = 0.99;
static const double HEADROOM_PEAK = 0.5; /* the trials keep the microphone below this */
static const double NOISY_DB = 30;       /* the response over its noise */
static const double DISTORTED_DB = 20;   /* the response over its harmonics */

typedef struct {
    Measurement *measurement;
    Sweep sweep;
    int length; /* of a response */
    Take take;
    float *first_loop; /* what came back when the latency was found */
    double offset;     /* of the microphone's input */
    double latency;    /* frames */
    double level_db;

    /* Of the last take. */
    double peak;
    bool clipped;
    SweepQuality quality;
} MeasureRun;

static double ratio_db(double energy, double other)
{
    return 10 * log10((energy + 1e-30) / (other + 1e-30));
}

static int longest_latency(double rate)
{
    return (int)(LONGEST_LATENCY_SECONDS * rate);
}

/* At full scale, or flat at a limit below it. A round peak has more samples near its top than at
 * it. */
static bool is_clipped(const float *signal, int frames)
{
    enum { FEW_FLAT = 6, MANY_FLAT = 100 };
    const float least_swing = 0.01F;
    float lowest = signal[0];
    float highest = signal[0];
    for (int n = 0; n < frames; n++) {
        lowest = fminf(lowest, signal[n]);
        highest = fmaxf(highest, signal[n]);
    }
    const float margin = 0.02F * (highest - lowest);
    int flat = 0;
    int near = 0;
    for (int n = 0; n < frames; n++) {
        const float inside = fminf(signal[n] - lowest, highest - signal[n]);
        flat += inside == 0;
        near += inside > 0 && inside < margin;
    }
    const bool flattened = flat >= MANY_FLAT || (flat >= FEW_FLAT && flat > near);
    return fmaxf(highest, -lowest) >= CLIPS_AT || (flattened && highest - lowest > least_swing);
}

static bool record(MeasureRun *run, int channel, double level_db, int frames, Error *error)
{
    Take *take = &run->take;
    take->channel = channel;
    take->gain = (float)pow(10, (level_db + run->measurement->trim_db[channel]) / 20);
    take->frames = frames;
    if (!measure_jack_take(run->measurement->jack, take, error)) {
        return false;
    }
    run->clipped = is_clipped(take->microphone, frames);
    run->peak = 0;
    for (int n = 0; n < frames; n++) {
        if (!isfinite(take->microphone[n])) {
            return error_set(error, "the microphone's port carries samples that are no numbers");
        }
        run->peak = fmax(run->peak, fabsf(take->microphone[n]));
        take->microphone[n] -= (float)run->offset;
    }
    return true;
}

static bool sweep_channel(MeasureRun *run, int channel, double level_db, Error *error)
{
    const int frames = run->sweep.frames + (int)ceil(run->latency) + run->length;
    if (!record(run, channel, level_db, frames, error)) {
        return false;
    }
    sweep_deconvolve(&run->sweep, run->take.microphone, frames, run->take.gain, run->latency);
    run->quality =
        sweep_quality(&run->sweep, run->length, run->measurement->subwoofers.has[channel]);
    return true;
}

/* --- Before the channels ------------------------------------------------------------------- */

static bool listen_to_silence(MeasureRun *run, Error *error)
{
    const int frames = (int)(QUIET_SECONDS * run->sweep.rate);
    if (!record(run, 0, 0, frames, error)) {
        return false;
    }
    for (int n = 0; n < frames; n++) {
        run->offset += run->take.microphone[n] / (double)frames;
    }
    return !run->clipped ||
           error_set(error, "the microphone clips while nothing plays; turn its gain down");
}

static bool sweep_loopback(MeasureRun *run, double level_db, Error *error)
{
    const int longest = longest_latency(run->sweep.rate);
    const int frames = run->sweep.frames + longest;
    run->take.loop_gain = (float)pow(10, level_db / 20);
    if (!record(run, 0, 0, frames, error)) {
        return false;
    }
    sweep_deconvolve(&run->sweep, run->take.loop, frames, run->take.loop_gain, 0);
    const SweepQuality quality = sweep_quality(&run->sweep, longest, false);
    if (!quality.heard) {
        return error_set(error,
                         "nothing comes back on the loopback within %g s; check its cable, and the "
                         "ports of --loopback",
                         LONGEST_LATENCY_SECONDS);
    }
    run->latency = fmax(sweep_arrival(&run->sweep, quality.peak), 0);
    memcpy(run->first_loop, run->take.loop, sizeof(float) * frames);
    return true;
}

/* Successive trials lie far apart, so that one dead amplifier does not fail them all. */
static int trial_channel(const Measurement *measurement, int trial)
{
    const double golden_share = 0.382;
    int skipped = (int)(fmod(trial * golden_share, 1) * channel_list_count(&measurement->wanted));
    int channel = 1;
    while (!measurement->wanted.has[channel] || skipped-- > 0) {
        channel++;
    }
    return channel;
}

static bool find_latency(MeasureRun *run, Error *error)
{
    const Measurement *measurement = run->measurement;
    if (!measurement->has_loopback) {
        /* Nothing that a client plays can reach its own input sooner. */
        run->latency = measure_jack_period(measurement->jack);
        return true;
    }
    return sweep_loopback(run, measurement->level_db - QUIET_STEPS * STEP_DB, error) &&
           sweep_loopback(run, measurement->level_db, error);
}

/* JACK's figure is trusted unless the trial's sound has come before it. */
static void take_reported_latency(MeasureRun *run, int channel)
{
    const int reported = measure_jack_latency(run->measurement->jack, channel);
    if (reported > run->latency && reported < run->latency + run->quality.peak &&
        reported <= longest_latency(run->sweep.rate)) {
        run->latency = reported;
    }
}

/* Raises the level in steps, as far as the user allows and the microphone has room. */
static bool find_level(MeasureRun *run, Error *error)
{
    const Measurement *measurement = run->measurement;
    int unheard = 0;
    run->level_db = measurement->level_db - QUIET_STEPS * STEP_DB;
    for (;;) {
        const int channel = trial_channel(measurement, unheard);
        if (!sweep_channel(run, channel, run->level_db, error)) {
            return false;
        }
        fprintf(stderr, "Trial on channel %d at %.0f dBFS: %s\n", channel, run->level_db,
                run->quality.heard ? "heard" : "not heard");
        const double room_db = db_from_gain(HEADROOM_PEAK) - db_from_gain(run->peak);
        const double next_db = fmin(run->level_db + STEP_DB, measurement->level_db);
        if (run->quality.heard && (room_db < STEP_DB || next_db == measurement->level_db)) {
            run->level_db = fmin(run->level_db + room_db, next_db);
            if (!measurement->has_loopback) {
                take_reported_latency(run, channel);
            }
            return true;
        }
        unheard += !run->quality.heard;
        if (unheard >= QUIET_STEPS + TRIED_CHANNELS) {
            return error_set(error, "%s",
                             run->peak == 0
                                 ? "the microphone is silent; check --input, its cable and its "
                                   "phantom power"
                                 : "the microphone is silent but for noise; check --input, its "
                                   "phantom power and gain, and the amplifiers");
        }
        run->level_db = next_db;
    }
}

/* --- Each channel -------------------------------------------------------------------------- */

static bool loop_is_as_before(const MeasureRun *run)
{
    double peak = 0;
    double difference = 0;
    for (int n = 0; n < run->sweep.frames + (int)run->latency; n++) {
        peak = fmax(peak, fabsf(run->first_loop[n]));
        difference = fmax(difference, fabsf(run->take.loop[n] - run->first_loop[n]));
    }
    return difference < peak / 4;
}

/* Whether two takes differ by no more than their noise. */
static bool response_repeats(const MeasureRun *run, const float *earlier)
{
    double energy = 0;
    double difference = 0;
    for (int n = 0; n < run->length; n++) {
        energy += (double)earlier[n] * earlier[n];
        difference += pow(run->sweep.fft.signal[n] - earlier[n], 2);
    }
    return difference <= 4 * sweep_quality(&run->sweep, run->length, false).noise + 1e-5 * energy;
}

/* A take is made again, more quietly if it clipped, or if samples may have been lost. */
static bool measure_channel(MeasureRun *run, int channel, Error *error)
{
    Measurement *measurement = run->measurement;
    float *response = fir_set_channel(measurement->responses, channel);
    double level_db = run->level_db;
    for (int take = 1; take <= MOST_TAKES; take++) {
        if (!sweep_channel(run, channel, level_db, error)) {
            return false;
        }
        const bool clipped = run->clipped;
        const bool broken = measurement->has_loopback
                                ? !loop_is_as_before(run)
                                : run->take.xrun && !(take > 1 && response_repeats(run, response));
        memcpy(response, run->sweep.fft.signal, sizeof *response * run->length);
        measurement->measured.has[channel] = true;
        measurement->clipped.has[channel] = clipped;
        measurement->broken.has[channel] = broken;
        if (!clipped && !broken) {
            break;
        }
        fprintf(stderr, "Channel %d: %s\n", channel,
                clipped ? "the microphone clipped" : "JACK may have lost samples");
        level_db -= clipped ? STEP_DB : 0;
        if (broken && measurement->has_loopback &&
            !sweep_loopback(run, measurement->level_db, error)) {
            return false;
        }
    }
    return true;
}

static void judge_channel(const MeasureRun *run, int channel)
{
    Measurement *measurement = run->measurement;
    const SweepQuality *quality = &run->quality;
    const double over_noise = ratio_db(quality->energy, quality->noise);
    measurement->unheard.has[channel] = !quality->heard;
    measurement->distorted.has[channel] =
        quality->heard && ratio_db(quality->energy, quality->distortion) < DISTORTED_DB;
    /* Distortion also raises what is read as noise. */
    measurement->noisy.has[channel] =
        quality->heard && over_noise < NOISY_DB && !measurement->distorted.has[channel];

    const int done = channel_list_count(&measurement->measured);
    const int count = channel_list_count(&measurement->wanted);
    const int seconds_left = (int)((count - done) * (double)run->take.frames / run->sweep.rate);
    fprintf(stderr, "Channel %d (%d of %d, %d:%02d left): ", channel, done, count,
            seconds_left / 60, seconds_left % 60);
    if (quality->heard) {
        fprintf(stderr, "peak %.0f dBFS, %.0f dB over the noise\n", db_from_gain(run->peak),
                over_noise);
    } else {
        fputs("not heard\n", stderr);
    }
}

static bool run_all(MeasureRun *run, Error *error)
{
    const Measurement *measurement = run->measurement;
    if (!listen_to_silence(run, error) || !find_latency(run, error) || !find_level(run, error)) {
        return false;
    }
    fprintf(stderr, "Sweeps at %.0f dBFS. Latency %.2f frames or %.2f ms, %s.\n", run->level_db,
            run->latency, 1000 * run->latency / run->sweep.rate,
            measurement->has_loopback ? "from the loopback"
                                      : "as far as JACK knows it; --loopback measures it");
    for (int channel = 1; channel <= measurement->responses->channels; channel++) {
        if (measurement->wanted.has[channel]) {
            if (!measure_channel(run, channel, error)) {
                return false;
            }
            judge_channel(run, channel);
        }
    }
    return true;
}

bool measure_run(Measurement *measurement, Error *error)
{
    const double rate = measurement->responses->rate;
    MeasureRun run = {.measurement = measurement, .length = measurement->responses->length};
    const int longest =
        (int)ceil(measurement->sweep_seconds * rate) + longest_latency(rate) + run.length + 1;
    float *buffers = calloc(3 * (size_t)longest, sizeof *buffers);
    bool ok = sweep_init(&run.sweep, rate, measurement->sweep_seconds, longest) && buffers;
    if (ok) {
        run.take = (Take){.signal = run.sweep.signal,
                          .signal_frames = run.sweep.frames,
                          .microphone = buffers,
                          .loop = buffers + longest};
        run.first_loop = buffers + 2 * longest;
        ok = run_all(&run, error);
    } else {
        error_set(error, "out of memory");
    }
    sweep_release(&run.sweep);
    free(buffers);
    return ok;
}
