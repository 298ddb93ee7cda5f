#include "dsp/fft.h"

#include "base/vectorise.h"

#include <fftw3.h>
#include <pthread.h>

/* FFTW's planner is not thread-safe. Running a plan is. */
static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;

void fft_lock_planner(void)
{
    pthread_mutex_lock(&planner);
}

void fft_unlock_planner(void)
{
    pthread_mutex_unlock(&planner);
}

bool fft_init(Fft *fft, int size)
{
    *fft = (Fft){.size = size,
                 .signal = lanes_alloc(size, sizeof *fft->signal),
                 .bins = lanes_alloc(size / 2 + 1, sizeof *fft->bins)};
    if (fft->signal && fft->bins) {
        /* FFTW_ESTIMATE picks the same plan every time, which keeps renders repeatable. */
        fft_lock_planner();
        fft->forward = fftwf_plan_dft_r2c_1d(size, fft->signal, fft->bins, FFTW_ESTIMATE);
        fft->backward = fftwf_plan_dft_c2r_1d(size, fft->bins, fft->signal, FFTW_ESTIMATE);
        fft_unlock_planner();
    }
    return fft->forward && fft->backward;
}

void fft_release(Fft *fft)
{
    fft_lock_planner();
    fftwf_destroy_plan(fft->forward);
    fftwf_destroy_plan(fft->backward);
    fft_unlock_planner();
    free(fft->signal);
    free(fft->bins);
}

int fft_size_for(double samples)
{
    int size = 2;
    while (size < samples) {
        size *= 2;
    }
    return size;
}

void fft_load(Fft *fft, const float *samples, int count)
{
    const int kept = count < fft->size ? count : fft->size;
    memcpy(fft->signal, samples, sizeof *samples * kept);
    memset(fft->signal + kept, 0, sizeof *samples * (fft->size - kept));
}

void fft_forward(Fft *fft)
{
    fftwf_execute(fft->forward);
}

void fft_backward(Fft *fft)
{
    fftwf_execute(fft->backward);
}
