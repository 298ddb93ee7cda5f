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

/* Both are real-time safe. Going back destroys the bins. */
void fft_forward(Fft *fft);
void fft_backward(Fft *fft);

/* For whoever makes or destroys FFTW plans of their own. */
void fft_lock_planner(void);
void fft_unlock_planner(void);
