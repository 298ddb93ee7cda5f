#include "probe.h"

#include <fftw3.h>
#include <stdlib.h>
#include <string.h>

enum { FRAMES = 65536, SETTLING_RUNS = 6, TONE_HZ = 1000, TONE_WIDTH_HZ = 60 };

static float played[FRAMES];
static float feeds[SPEAKERS][FRAMES];

bool probe_start_orbit(Engine *engine)
{
    const Path orbit = {.kind = PATH_CIRCLE, .loop = true, .circle = {.radius = 3, .period = 8}};
    return engine_send_path(engine, ORBIT_SOURCE, &orbit, 0, false) && engine_commit(engine);
}

static void play(Player *player, int id)
{
    const float *inputs[MAX_SOURCES] = {NULL};
    inputs[id - 1] = played;
    for (size_t done = 0, frames = 0; done < FRAMES; done += frames) {
        float *outputs[SPEAKERS];
        for (int i = 0; i < SPEAKERS; i++) {
            outputs[i] = feeds[i] + done;
        }
        frames = FRAMES - done < FEED_FRAMES ? FRAMES - done : FEED_FRAMES;
        Engine *engine = player_begin(player, 0, false, true);
        engine_process(engine, player_read(player, inputs, done, frames), outputs, frames);
    }
}

static void measure_impulse(Player *player, Precision *precision)
{
    memset(played, 0, sizeof played);
    for (int i = 0; i < SETTLING_RUNS; i++) {
        play(player, 1);
    }
    played[0] = 0.1F;
    play(player, 1);
    double energy = 0;
    double moment = 0;
    for (int i = 0; i < SPEAKERS; i++) {
        for (int n = 0; n < FRAMES; n++) {
            const double power = (double)feeds[i][n] * feeds[i][n];
            energy += power;
            moment += power * n;
        }
    }
    precision->arrival = moment / energy;
    precision->level_db = 10 * log10(energy);
}

/* Adds a feed's energy near the tone to `energy[true]`, and the rest to `energy[false]`. */
static void add_spectrum(float *feed, double energy[2])
{
    static fftwf_complex bins[FRAMES / 2 + 1];
    fftwf_plan plan = fftwf_plan_dft_r2c_1d(FRAMES, feed, bins, FFTW_ESTIMATE);
    for (int n = 0; n < FRAMES; n++) {
        feed[n] *= (float)pow(sin(M_PI * n / FRAMES), 4);
    }
    fftwf_execute(plan);
    fftwf_destroy_plan(plan);
    for (int k = 0; k <= FRAMES / 2; k++) {
        const bool near = fabs((double)k * RATE / FRAMES - TONE_HZ) <= TONE_WIDTH_HZ;
        energy[near] += (double)bins[k][0] * bins[k][0] + (double)bins[k][1] * bins[k][1];
    }
}

static void measure_tone(Player *player, Precision *precision)
{
    for (int run = 0; run < 2; run++) {
        for (int n = 0; n < FRAMES; n++) {
            played[n] = (float)(0.1 * sin(2 * M_PI * TONE_HZ * (run * FRAMES + n) / RATE));
        }
        play(player, ORBIT_SOURCE);
    }
    double energy[2] = {0};
    for (int i = 0; i < SPEAKERS; i++) {
        add_spectrum(feeds[i], energy);
    }
    precision->spurious_db = 10 * log10(energy[false] / energy[true]);
}

Precision probe_measure(Player *player)
{
    Precision precision;
    measure_impulse(player, &precision);
    measure_tone(player, &precision);
    return precision;
}
