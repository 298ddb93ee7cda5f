/* The musical built-in signals. Every note follows from its number, so any stretch can be made
 * without those before it. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct Instrument Instrument;

extern const Instrument music_bells, music_pluck, music_drone, music_drums, music_rain;

/* Adds the frames from `start` on to `samples`. */
void music_add(const Instrument *instrument, uint64_t seed, double rate, uint64_t start,
               float *samples, size_t frames);

/* The `index`th of a seeded row of numbers, evenly spread from 0 up to 1. */
double random_at(uint64_t seed, uint64_t index);
