/* An impulse response for each channel: a source's filters, or what a microphone heard. */
#pragma once

#include <stdlib.h>

typedef struct {
    int channels;
    int length;
    int rate;
    float taps[]; /* channel after channel */
} FirSet;

/* Silent; release it with free(). NULL without memory. */
static inline FirSet *fir_set_new(int channels, int length, int rate)
{
    FirSet *set = calloc(1, sizeof *set + sizeof(float) * (size_t)channels * (size_t)length);
    if (set) {
        set->channels = channels;
        set->length = length;
        set->rate = rate;
    }
    return set;
}

/* `channel` counts from 1. */
static inline float *fir_set_channel(const FirSet *set, int channel)
{
    return (float *)set->taps + (size_t)(channel - 1) * (size_t)set->length;
}
