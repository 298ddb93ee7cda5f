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
    for (int n = 0; n < frames; n += LANES) {
        const float *centre = signal + n - FARROW_DELAY;
        Lanes c0 = lanes_load(centre) * farrow->taps[0][0];
        Lanes c2 = lanes_load(centre) * farrow->taps[2][0];
        Lanes c1 = {0};
        Lanes c3 = {0};
#pragma GCC unroll 16
        for (int m = 1; m < HALF; m++) {
            const Lanes later = lanes_load(centre + m);
            const Lanes earlier = lanes_load(centre - m);
            c0 += (later + earlier) * farrow->taps[0][m];
            c1 += (later - earlier) * farrow->taps[1][m];
            c2 += (later + earlier) * farrow->taps[2][m];
            c3 += (later - earlier) * farrow->taps[3][m];
        }
        /* From powers of t to powers of f = t + 1.5. */
        lanes_store(planes + n, c0 - 1.5F * c1 + 2.25F * c2 - 3.375F * c3);
        lanes_store(planes + stride + n, c1 - 3 * c2 + 6.75F * c3);
        lanes_store(planes + 2 * stride + n, c2 - 4.5F * c3);
        lanes_store(planes + 3 * stride + n, c3);
    }
}
