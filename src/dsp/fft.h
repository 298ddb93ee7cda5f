/* A real transform of one size, with its own buffers. Neither direction scales. */
#pragma once

#include <stdbool.h>

typedef struct {
    int size;
    float *signal;    /* `size` samples */
    float (*bins)[2]; /* size / 2 + 1, each real then imaginary */
    void *forward, *backward;
} Fft;

/* `size` is a power of two. False without memory; release it either way. */
bool fft_init(Fft *fft, int size);
void fft_release(Fft *fft);

/* The least power of two that holds so many samples. */
int fft_size_for(double samples);

/* Fills the signal with as many of `count` samples as fit, and then zeros. */
void fft_load(Fft *fft, const float *samples, int count);

static inline float _Complex *fft_bins(const Fft *fft)
{
    return (float _Complex *)fft->bins;
}

static inline double squared_magnitude(double _Complex value)
{
    return __real__ value * __real__ value + __imag__ value * __imag__ value;
}

/* Both are real-time safe. Going back destroys the bins. */
void fft_forward(Fft *fft);
void fft_backward(Fft *fft);

/* For whoever makes or destroys FFTW plans of their own. */
void fft_lock_planner(void);
void fft_unlock_planner(void);
