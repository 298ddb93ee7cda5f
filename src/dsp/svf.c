/* Two trapezoidal integrators in a loop. */
#include "dsp/svf.h"

#include <complex.h>
#include <math.h>

enum { BATCH = 8 }; /* sections that run in one loop, where their latencies overlap */

typedef struct {
    double a1, a2, a3, from_input, from_band, from_low;
} Coefficients;

static Coefficients coefficients(const Svf *svf)
{
    const double a1 = 1 / (1 + svf->warp * (svf->warp + svf->damping));
    return (Coefficients){a1,
                          svf->warp * a1,
                          svf->warp * svf->warp * a1,
                          svf->high,
                          svf->band - svf->damping * svf->high,
                          svf->low - svf->high};
}

double svf_warp(double hz, double rate)
{
    return tan(M_PI * fmin(hz / rate, 0.49));
}

double complex svf_response(const Svf *svf, double warp)
{
    const double complex s = I * (warp / svf->warp);
    return (svf->high * s * s + svf->band * s + svf->low) / (s * s + svf->damping * s + 1);
}

Svf svf_mix(const Svf *from, const Svf *to, double share)
{
    return (Svf){from->warp + share * (to->warp - from->warp),
                 from->damping + share * (to->damping - from->damping),
                 from->low + share * (to->low - from->low),
                 from->band + share * (to->band - from->band),
                 from->high + share * (to->high - from->high)};
}

VECTORISED void svf_run(const Svf *sections, SvfState *states, int count, float *signal, int frames)
{
    for (int first = 0; first < count; first += BATCH) {
        const int batch = count - first < BATCH ? count - first : BATCH;
        Coefficients c[BATCH];
        for (int k = 0; k < batch; k++) {
            c[k] = coefficients(&sections[first + k]);
        }
        for (int n = 0; n < frames; n++) {
            double x = signal[n];
            for (int k = 0; k < batch; k++) {
                SvfState *s = &states[first + k];
                const double error = x - s->second;
                const double band = c[k].a1 * s->first + c[k].a2 * error;
                const double low = s->second + c[k].a2 * s->first + c[k].a3 * error;
                s->first = 2 * band - s->first;
                s->second = 2 * low - s->second;
                x = c[k].from_input * x + c[k].from_band * band + c[k].from_low * low;
            }
            signal[n] = (float)x;
        }
    }
}

void svf_lanes_set(SvfLanes *lanes, int lane, const Svf *section)
{
    const Coefficients c = section ? coefficients(section) : (Coefficients){.from_input = 1};
    lanes->a1[lane] = (float)c.a1;
    lanes->a2[lane] = (float)c.a2;
    lanes->a3[lane] = (float)c.a3;
    lanes->from_input[lane] = (float)c.from_input;
    lanes->from_band[lane] = (float)c.from_band;
    lanes->from_low[lane] = (float)c.from_low;
}

INLINE void filter_block(SvfLanes *c, float block[LANES][LANES])
{
    SvfLanes own = *c; /* a copy that can live in registers */
    for (int n = 0; n < LANES; n++) {
#pragma omp simd
        for (int j = 0; j < LANES; j++) {
            const float x = block[n][j];
            const float error = x - own.second[j];
            const float band = own.a1[j] * own.first[j] + own.a2[j] * error;
            const float low = own.second[j] + own.a2[j] * own.first[j] + own.a3[j] * error;
            own.first[j] = 2 * band - own.first[j];
            own.second[j] = 2 * low - own.second[j];
            block[n][j] = own.from_input[j] * x + own.from_band[j] * band + own.from_low[j] * low;
        }
    }
    lanes_copy(c->first, own.first);
    lanes_copy(c->second, own.second);
}

VECTORISED void svf_lanes_run(SvfLanes *sections, int count, float *rows, size_t stride, int frames)
{
    for (int start = 0; start < frames; start += LANES) {
        float block[LANES][LANES];
        for (int lane = 0; lane < LANES; lane++) {
            for (int n = 0; n < LANES; n++) {
                block[n][lane] = rows[lane * stride + start + n];
            }
        }
        for (int k = 0; k < count; k++) {
            filter_block(&sections[k], block);
        }
        for (int lane = 0; lane < LANES; lane++) {
            for (int n = 0; n < LANES; n++) {
                rows[lane * stride + start + n] = block[n][lane];
            }
        }
    }
}
