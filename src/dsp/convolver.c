#include "dsp/convolver.h"

#include "base/vectorise.h"
#include "dsp/fft.h"
#include "dsp/resample.h"

#include <fftw3.h>

enum { BLOCK = CONVOLVER_BLOCK, SIZE = 2 * BLOCK, BINS = BLOCK + 1, PADDED_BINS = BLOCK + LANES };

typedef struct {
    float real[PADDED_BINS], imaginary[PADDED_BINS];
} Spectrum;

struct Response {
    float head[BLOCK];
    size_t length;
    int parts;
    Spectrum *spectra;
    fftwf_plan forward, backward;
};

struct Convolver {
    float window[SIZE]; /* the last whole block of input, then the one being filled */
    float tail[SIZE];   /* its second half is the partitions' share of this block's output */
    fftwf_complex bins[PADDED_BINS];
    const Response *response;
    Spectrum *past; /* a ring of the windows' spectra */
    int newest;
    int known; /* how many of them date from after the last reset */
    int filled;
};

static void transform(const Response *response, Convolver *work, Spectrum *spectrum)
{
    fftwf_execute_dft_r2c(response->forward, work->window, work->bins);
    for (int i = 0; i < BINS; i++) {
        spectrum->real[i] = work->bins[i][0];
        spectrum->imaginary[i] = work->bins[i][1];
    }
}

static Response *partition(const float *taps, size_t length, Convolver *work)
{
    Response *response = lanes_alloc(1, sizeof *response);
    if (!response) {
        return NULL;
    }
    response->length = length;
    response->parts = length > BLOCK ? (int)((length - 1) / BLOCK) : 0;
    response->spectra = lanes_alloc(response->parts, sizeof(Spectrum));
    /* FFTW_ESTIMATE picks the same plan every time, which keeps renders repeatable. */
    fft_lock_planner();
    response->forward = fftwf_plan_dft_r2c_1d(SIZE, work->window, work->bins, FFTW_ESTIMATE);
    response->backward = fftwf_plan_dft_c2r_1d(SIZE, work->bins, work->tail, FFTW_ESTIMATE);
    fft_unlock_planner();
    if (!response->spectra || !response->forward || !response->backward) {
        response_free(response);
        return NULL;
    }
    memcpy(response->head, taps, sizeof *taps * (length < BLOCK ? length : BLOCK));
    for (int part = 0; part < response->parts; part++) {
        for (size_t i = 0; i < BLOCK; i++) {
            const size_t tap = (size_t)(part + 1) * BLOCK + i;
            work->window[i] = tap < length ? taps[tap] / SIZE : 0;
        }
        transform(response, work, &response->spectra[part]);
    }
    return response;
}

Response *response_new(const float *taps, size_t length, double taps_rate, double rate)
{
    float *resampled = resample_response(taps, &length, rate / taps_rate);
    Convolver *work = lanes_alloc(1, sizeof *work);
    Response *response = resampled && work ? partition(resampled, length, work) : NULL;
    free(work);
    free(resampled);
    return response;
}

void response_free(Response *response)
{
    if (response) {
        fft_lock_planner();
        fftwf_destroy_plan(response->forward);
        fftwf_destroy_plan(response->backward);
        fft_unlock_planner();
        free(response->spectra);
        free(response);
    }
}

size_t response_length(const Response *response)
{
    return response->length;
}

Convolver *convolver_new(const Response *response)
{
    Convolver *convolver = lanes_alloc(1, sizeof *convolver);
    Spectrum *past = lanes_alloc(response->parts, sizeof *past);
    if (!convolver || !past) {
        free(convolver);
        free(past);
        return NULL;
    }
    convolver->response = response;
    convolver->past = past;
    return convolver;
}

void convolver_free(Convolver *convolver)
{
    if (convolver) {
        free(convolver->past);
        free(convolver);
    }
}

void convolver_reset(Convolver *convolver)
{
    *convolver = (Convolver){.response = convolver->response, .past = convolver->past};
}

/* Overlap-save: the block just finished, and those before it, give the next block's tail. */
INLINE void next_tail(Convolver *convolver)
{
    const Response *response = convolver->response;
    convolver->newest = (convolver->newest + response->parts - 1) % response->parts;
    convolver->known += convolver->known < response->parts;
    transform(response, convolver, &convolver->past[convolver->newest]);

    Spectrum sum = {{0}, {0}};
    for (int part = 0; part < convolver->known; part++) {
        const Spectrum *x = &convolver->past[(convolver->newest + part) % response->parts];
        const Spectrum *h = &response->spectra[part];
        for (int i = 0; i < PADDED_BINS; i++) {
            sum.real[i] += x->real[i] * h->real[i] - x->imaginary[i] * h->imaginary[i];
            sum.imaginary[i] += x->real[i] * h->imaginary[i] + x->imaginary[i] * h->real[i];
        }
    }
    for (int i = 0; i < BINS; i++) {
        convolver->bins[i][0] = sum.real[i];
        convolver->bins[i][1] = sum.imaginary[i];
    }
    fftwf_execute_dft_c2r(response->backward, convolver->bins, convolver->tail);
}

VECTORISED void convolver_run(Convolver *convolver, const float *in, float *out, int frames)
{
    const Response *response = convolver->response;
    for (int n = 0; n < frames; n += LANES) {
        float *now = convolver->window + BLOCK + convolver->filled;
        lanes_copy(now, in + n);
        float sums[4][LANES] = {{0}};
        for (int tap = 0; tap < BLOCK / 4; tap++) {
#pragma GCC unroll 4
            for (int k = 0; k < 4; k++) {
#pragma omp simd
                for (int j = 0; j < LANES; j++) {
                    sums[k][j] += now[j - 4 * tap - k] * response->head[4 * tap + k];
                }
            }
        }
#pragma omp simd
        for (int j = 0; j < LANES; j++) {
            out[n + j] = (sums[0][j] + sums[1][j]) + (sums[2][j] + sums[3][j]) +
                         convolver->tail[BLOCK + convolver->filled + j];
        }

        convolver->filled += LANES;
        if (convolver->filled == BLOCK) {
            if (response->parts > 0) {
                next_tail(convolver);
            }
            memcpy(convolver->window, convolver->window + BLOCK, BLOCK * sizeof(float));
            convolver->filled = 0;
        }
    }
}
