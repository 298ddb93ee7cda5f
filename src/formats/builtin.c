#include "formats/builtin.h"

#include "formats/builtin_music.h"
#include "formats/text.h"
#include "model/units.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PREFIX "builtin:"
#define NOISE_RMS 0.05
#define SINE_PEAK 0.1
#define CLICK_PEAK 0.25
#define NOWHERE UINT64_MAX

/* Signals are made in chunks on a fixed grid, so the caller's block size cannot change them. */
enum { CHUNK = 256, PINK_SECTIONS = 8 };

typedef struct {
    const char *name;
    void (*make)(Builtin *builtin);
    const Instrument *instrument;
    const char *number; /* what the number after the name means */
    double initial, low, high;
} Signal;

typedef struct {
    double pole, zero, state;
} PinkSection;

struct Builtin {
    const Signal *signal;
    double number, rate;
    uint64_t start; /* of `chunk` */
    float chunk[CHUNK];
    PinkSection pink[PINK_SECTIONS];
    double pink_gain;
    uint64_t pink_frame; /* the next one that the filter expects */
};

static double pink_step(PinkSection *sections, double sample)
{
    for (PinkSection *section = sections; section < sections + PINK_SECTIONS; section++) {
        const double out = sample + section->state;
        section->state = section->pole * out - section->zero * sample;
        sample = out;
    }
    return sample;
}

static void pink_clear(Builtin *builtin)
{
    for (int i = 0; i < PINK_SECTIONS; i++) {
        builtin->pink[i].state = 0;
    }
}

/* Poles and zeros that alternate every quarter decade fall by 3 dB an octave, from 10 Hz up. */
static void pink_design(Builtin *builtin)
{
    for (int i = 0; i < PINK_SECTIONS; i++) {
        const double radians = 2 * M_PI * 10 * pow(10, i / 2.0) / builtin->rate;
        builtin->pink[i] = (PinkSection){exp(-radians), exp(-radians * pow(10, 0.25)), 0};
    }
    double energy = 0;
    for (int i = 0; i < (int)(builtin->rate / 8); i++) {
        energy += pow(pink_step(builtin->pink, i == 0), 2);
    }
    builtin->pink_gain = NOISE_RMS * sqrt(12 / energy); /* the input's variance is 1/12 */
    pink_clear(builtin);
}

static void make_pink(Builtin *builtin)
{
    const uint64_t start = builtin->start;
    if (builtin->pink_gain == 0) {
        pink_design(builtin);
    }
    if (builtin->pink_frame != start) {
        const uint64_t run_up = (uint64_t)(builtin->rate / 4); /* the filter forgets in that time */
        builtin->pink_frame = start > run_up ? start - run_up : 0;
        pink_clear(builtin);
    }
    for (; builtin->pink_frame < start + CHUNK; builtin->pink_frame++) {
        const double white = random_at((uint64_t)builtin->number, builtin->pink_frame) - 0.5;
        const double sample = builtin->pink_gain * pink_step(builtin->pink, white);
        if (builtin->pink_frame >= start) {
            builtin->chunk[builtin->pink_frame - start] = (float)sample;
        }
    }
}

static void make_bursts(Builtin *builtin)
{
    make_pink(builtin);
    for (uint64_t i = 0; i < CHUNK; i++) {
        const double time = fmod((double)(builtin->start + i) / builtin->rate, 0.5);
        builtin->chunk[i] *= (float)smoothstep(fmin(time, 0.25 - time), 0, 0.005);
    }
}

static void make_sine(Builtin *builtin)
{
    /* Whole seconds are taken apart, so the phase stays exact after years. */
    const double frames = fmod((double)builtin->start, builtin->rate);
    const double seconds = ((double)builtin->start - frames) / builtin->rate;
    const double turns = fmod(seconds * fmod(builtin->number, 1), 1);
    for (int i = 0; i < CHUNK; i++) {
        const double phase = turns + (frames + i) * builtin->number / builtin->rate;
        builtin->chunk[i] = (float)(SINE_PEAK * sin(2 * M_PI * phase));
    }
}

static void make_clicks(Builtin *builtin)
{
    const double period = builtin->rate / builtin->number;
    for (uint64_t i = 0; i < CHUNK; i++) {
        const double frame = (double)(builtin->start + i);
        builtin->chunk[i] = round(round(frame / period) * period) == frame ? CLICK_PEAK : 0;
    }
}

static void make_music(Builtin *builtin)
{
    memset(builtin->chunk, 0, sizeof builtin->chunk);
    music_add(builtin->signal->instrument, (uint64_t)builtin->number, builtin->rate, builtin->start,
              builtin->chunk, CHUNK);
}

#define SEEDED "a seed", 1, 1, 9999

static const Signal signals[] = {
    {"pink", make_pink, NULL, SEEDED},
    {"bursts", make_bursts, NULL, SEEDED},
    {"sine", make_sine, NULL, "a frequency in Hz", 440, 1, 20000},
    {"clicks", make_clicks, NULL, "clicks a second", 2, 0.01, 1000},
    {"bells", make_music, &music_bells, SEEDED},
    {"pluck", make_music, &music_pluck, SEEDED},
    {"drone", make_music, &music_drone, SEEDED},
    {"drums", make_music, &music_drums, SEEDED},
    {"rain", make_music, &music_rain, SEEDED},
};

enum { SIGNAL_COUNT = sizeof signals / sizeof *signals };

bool builtin_named(const char *name)
{
    return strncmp(name, PREFIX, strlen(PREFIX)) == 0;
}

static const Signal *find_signal(const char *word, Error *error)
{
    const char *names[SIGNAL_COUNT + 1] = {0};
    for (int i = 0; i < SIGNAL_COUNT; i++) {
        names[i] = signals[i].name;
        if (strcmp(word, names[i]) == 0) {
            return &signals[i];
        }
    }
    char list[256];
    text_join(list, sizeof list, names);
    error_set(error, "no built-in signal is named \"%s\"; use %s", word, list);
    return NULL;
}

static const Signal *parse(const char *name, double *number, Error *error)
{
    name += strlen(PREFIX);
    const char *colon = strchrnul(name, ':');
    char word[40];
    snprintf(word, sizeof word, "%.*s", (int)(colon - name), name);
    const Signal *signal = find_signal(word, error);
    if (!signal) {
        return NULL;
    }
    *number = signal->initial;
    if (*colon &&
        (!text_number(colon + 1, number) || *number < signal->low || *number > signal->high)) {
        error_set(error, "after \"" PREFIX "%s:\" give %s, from %g to %g", word, signal->number,
                  signal->low, signal->high);
        return NULL;
    }
    return signal;
}

bool builtin_check(const char *name, Error *error)
{
    double number = 0;
    return parse(name, &number, error) != NULL;
}

Builtin *builtin_new(const char *name, double rate, Error *error)
{
    double number = 0;
    const Signal *signal = parse(name, &number, error);
    Builtin *builtin = signal ? malloc(sizeof *builtin) : NULL;
    if (builtin) {
        *builtin = (Builtin){.signal = signal, .number = number, .rate = rate, .start = NOWHERE};
    } else if (signal) {
        error_set(error, "out of memory");
    }
    return builtin;
}

void builtin_free(Builtin *builtin)
{
    free(builtin);
}

void builtin_read(Builtin *builtin, uint64_t start, float *samples, size_t frames)
{
    for (size_t done = 0; done < frames;) {
        const size_t offset = (start + done) % CHUNK;
        if (builtin->start != start + done - offset) {
            builtin->start = start + done - offset;
            builtin->signal->make(builtin);
        }
        const size_t count = frames - done < CHUNK - offset ? frames - done : CHUNK - offset;
        memcpy(samples + done, builtin->chunk + offset, sizeof *samples * count);
        done += count;
    }
}
