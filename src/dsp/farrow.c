#include "dsp/farrow.h"

#include "dsp/linear.h"

#include <math.h>

enum { HALF = FARROW_DELAY + 1, FREQUENCIES = 256, POINTS = 32 };

/* The least-squares cubic in t, from -1/2 to 1/2, for exp(j omega t). The odd coefficients are
 * imaginary. */
static void ideal_cubic(double omega, double cubic[PLANES])
{
    double normal[PLANES * PLANES] = {0};
    for (int k = 0; k < PLANES; k++) {
        cubic[k] = 0;
    }
    for (int i = 0; i < POINTS; i++) {
        const double t = (i + 0.5) / POINTS - 0.5;
        const double powers[PLANES] = {1, t, t * t, t * t * t};
        const double value = cos(omega * t) + sin(omega * t);
        for (int k = 0; k < PLANES; k++) {
            cubic[k] += powers[k] * value;
            for (int m = 0; m < PLANES; m++) {
                normal[k * PLANES + m] += powers[k] * powers[m];
            }
        }
    }
    linear_solve(normal, cubic, PLANES, 1);
}

/* The cubic's own error falls steeply towards low frequencies, and the filters' should too. Above
 * the band, a little weight keeps the response bounded. */
static double importance(double omega)
{
    return omega > 0.8 * M_PI ? 1e-7 : pow(omega + 0.3, -6);
}

static void design_plane(int plane, float taps[HALF])
{
    const bool odd = plane % 2;
    double normal[HALF * HALF] = {[0] = odd}; /* an odd filter's centre tap stays zero */
    double solution[HALF] = {0};
    for (int i = 0; i < FREQUENCIES; i++) {
        const double omega = M_PI * (i + 0.5) / FREQUENCIES;
        const double weight = importance(omega);
        double cubic[PLANES];
        double basis[HALF];
        ideal_cubic(omega, cubic);
        for (int m = 0; m < HALF; m++) {
            basis[m] = odd ? 2 * sin(omega * m) : (m ? 2 * cos(omega * m) : 1);
        }
        for (int m = 0; m < HALF; m++) {
            solution[m] += weight * basis[m] * cubic[plane];
            for (int n = 0; n < HALF; n++) {
                normal[m * HALF + n] += weight * basis[m] * basis[n];
            }
        }
    }
    linear_solve(normal, solution, HALF, 1);
    for (int m = 0; m < HALF; m++) {
        taps[m] = (float)solution[m];
    }
}

void farrow_design(Farrow *farrow)
{
    for (int plane = 0; plane < PLANES; plane++) {
        design_plane(plane, farrow->taps[plane]);
    }
}

VECTORISED void farrow_run(const Farrow *farrow, const float *signal, int frames, float *planes,
                           size_t stride)
{
    /* Two vectors at a time share each tap, and give eight sums that do not wait for each other. */
    for (int n = 0; n < frames; n += 2 * OCTET) {
        const float *centre = signal + n - FARROW_DELAY;
        Octet c[2][PLANES] = {{{0}}};
        for (int half = 0; half < 2; half++) {
            c[half][0] = octet_load(centre + OCTET * half) * farrow->taps[0][0];
            c[half][2] = octet_load(centre + OCTET * half) * farrow->taps[2][0];
        }
#pragma GCC unroll 1
        for (int m = 1; m < HALF; m++) {
            for (int half = 0; half < 2; half++) {
                const Octet later = octet_load(centre + OCTET * half + m);
                const Octet earlier = octet_load(centre + OCTET * half - m);
                c[half][0] += (later + earlier) * farrow->taps[0][m];
                c[half][1] += (later - earlier) * farrow->taps[1][m];
                c[half][2] += (later + earlier) * farrow->taps[2][m];
                c[half][3] += (later - earlier) * farrow->taps[3][m];
            }
        }
        /* From powers of t to powers of f = t + 1.5. */
        for (int half = 0; half < 2; half++) {
            const Octet *t = c[half];
            float *at = planes + n + OCTET * half;
            octet_store(at, t[0] - 1.5F * t[1] + 2.25F * t[2] - 3.375F * t[3]);
            octet_store(at + stride, t[1] - 3 * t[2] + 6.75F * t[3]);
            octet_store(at + 2 * stride, t[2] - 4.5F * t[3]);
            octet_store(at + 3 * stride, t[3]);
        }
    }
}
