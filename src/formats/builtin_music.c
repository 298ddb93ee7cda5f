#include "formats/builtin_music.h"

#include "model/units.h"

#include <complex.h>

enum { MAX_PARTIALS = 8 };

typedef struct {
    double hz, amplitude, decay; /* `decay` is the seconds in which it falls to 1/e */
} Partial;

typedef struct {
    double late; /* seconds after its beat */
    Partial partials[MAX_PARTIALS];
    Partial hiss; /* bright noise; `hz` is unused */
} Note;

struct Instrument {
    double beat;            /* seconds from note to note */
    double length;          /* of a note */
    double attack, release; /* seconds within that length */
    Note (*note)(uint64_t seed, uint64_t index);
};

/* The output function of Steele, Lea and Flood's SplitMix generator. */
double random_at(uint64_t seed, uint64_t index)
{
    uint64_t bits = (index + (seed << 44) + 1) * 0x9e3779b97f4a7c15U;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
    return (double)((bits ^ bits >> 31) >> 11) * 0x1p-53;
}

/* All instruments keep to A minor pentatonic, so any of them sound well together. */
static double pitch(double lowest_hz, int degree)
{
    static const int semitones[] = {0, 3, 5, 7, 10};
    const int octave = degree / 5;
    return lowest_hz * exp2(octave + semitones[degree % 5] / 12.0);
}

static Note bell(uint64_t seed, uint64_t index)
{
    static const double modes[] = {1, 2.01, 2.76, 4.07, 5.4, 8.93};
    Note note = {0};
    if (index > 0 && random_at(seed, 2 * index) < 0.25) {
        return note;
    }
    const double hz = pitch(440, (int)(8 * random_at(seed, 2 * index + 1)));
    for (int i = 0; i < 6; i++) {
        note.partials[i] = (Partial){hz * modes[i], 0.08 / (i + 1), 0.9 / (1 + 0.6 * i)};
    }
    return note;
}

/* An arpeggio that takes a new root every two bars, on a string plucked near its end. */
static Note pluck(uint64_t seed, uint64_t index)
{
    static const int figure[] = {0, 3, 5, 7, 8, 7, 5, 3};
    const double hz = pitch(110, (int)(5 * random_at(seed, index / 16)) + figure[index % 8]);
    Note note = {.hiss = {0, 0.02, 0.004}};
    for (int n = 1; n <= MAX_PARTIALS; n++) {
        note.partials[n - 1] = (Partial){hz * n, 0.13 * sin(n * M_PI / 5.5) / n, 0.5 / sqrt(n)};
    }
    return note;
}

/* Long notes that overlap into chords; each is a pair, tuned apart so that it beats. */
static Note drone(uint64_t seed, uint64_t index)
{
    const double hz = pitch(index % 2 ? 220 : 110, (int)(5 * random_at(seed, index)));
    Note note = {0};
    for (int i = 0; i < MAX_PARTIALS; i++) {
        const int harmonic = 1 + i / 2;
        note.partials[i] = (Partial){hz * harmonic * (i % 2 ? 1.003 : 1), 0.03 / harmonic, 100};
    }
    return note;
}

static Note drum(uint64_t seed, uint64_t index)
{
    const uint64_t step = index % 8;
    if (step == 0 || (step % 2 == 1 && random_at(seed, index) < 0.2)) {
        return (Note){.partials = {{55, 0.2, 0.12}, {110, 0.08, 0.04}}, .hiss = {0, 0.03, 0.003}};
    }
    if (step % 4 == 2) {
        return (Note){.partials = {{196, 0.1, 0.05}, {330, 0.06, 0.04}}, .hiss = {0, 0.1, 0.06}};
    }
    return (Note){.hiss = {0, 0.05, 0.015}};
}

static Note raindrop(uint64_t seed, uint64_t index)
{
    const double size = pow(random_at(seed, 3 * index), 4);
    const double hz = 900 * exp2(2.5 * random_at(seed, 3 * index + 1));
    return (Note){.late = 0.03 * random_at(seed, 3 * index + 2),
                  .partials = {{hz, 0.1 * size, 0.004}},
                  .hiss = {0, 0.01 + 0.04 * size, 0.012}};
}

const Instrument music_bells = {0.5, 3.5, 0.002, 0.5, bell};
const Instrument music_pluck = {0.25, 1.5, 0.002, 0.3, pluck};
const Instrument music_drone = {2, 7, 2, 3, drone};
const Instrument music_drums = {0.25, 0.6, 0.0005, 0.1, drum};
const Instrument music_rain = {0.008, 0.08, 0.0002, 0.02, raindrop};

/* `age` is the seconds from the note's beat to the first sample. */
static void add_note(const Instrument *instrument, const Note *note, double age, double rate,
                     uint64_t noise_seed, uint64_t start, float *samples, size_t frames)
{
    const double onset = age - note->late;
    double complex phasors[MAX_PARTIALS] = {0};
    double complex turns[MAX_PARTIALS] = {0};
    int count = 0;
    for (; count < MAX_PARTIALS && note->partials[count].amplitude != 0; count++) {
        const Partial *partial = &note->partials[count];
        const double complex pole = 2 * M_PI * partial->hz * I - 1 / partial->decay;
        phasors[count] = partial->amplitude * cexp(pole * onset);
        turns[count] = cexp(pole / rate);
    }
    double hiss = note->hiss.amplitude ? note->hiss.amplitude * exp(-onset / note->hiss.decay) : 0;
    const double fall = hiss > 1e-7 ? exp(-1 / (rate * note->hiss.decay)) : 0;
    for (size_t i = 0; i < frames; i++) {
        double sum = 0;
        for (int k = 0; k < count; k++) {
            sum += cimag(phasors[k]);
            phasors[k] *= turns[k];
        }
        if (fall > 0) {
            sum += hiss * (random_at(noise_seed, start + i + 1) - random_at(noise_seed, start + i));
            hiss *= fall;
        }
        const double now = (double)i / rate;
        samples[i] += (float)(sum * smoothstep(onset + now, 0, instrument->attack) *
                              smoothstep(instrument->length - age - now, 0, instrument->release));
    }
}

void music_add(const Instrument *instrument, uint64_t seed, double rate, uint64_t start,
               float *samples, size_t frames)
{
    const double from = (double)start / rate;
    const uint64_t first = (uint64_t)fmax(0, ceil((from - instrument->length) / instrument->beat));
    const uint64_t last = (uint64_t)((from + (double)frames / rate) / instrument->beat);
    for (uint64_t index = first; index <= last; index++) {
        const Note note = instrument->note(seed, index);
        const double age = from - (double)index * instrument->beat;
        add_note(instrument, &note, age, rate, 64 * seed + index % 64, start, samples, frames);
    }
}
