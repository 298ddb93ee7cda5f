/* Designs the tables of a ShaperBank. */
#include "dsp/shaper.h"

#include "dsp/linear.h"

#include <complex.h>
#include <math.h>

enum { UNKNOWNS = LANES + 1, ROWS = 2 * SHAPER_GRID };

static const double LOWEST_BAND_HZ = 31.25;
static const double POLE_HZ[SHAPER_POLES] = {45, 110, 240, 490, 950, 1850, 3800, 9000};
static const double POLE_DAMPING = 0.75;

/* The level between band centres: a Catmull-Rom curve through them, flat beyond the ends. */
static double node_share(int node, double hz)
{
    const double place = fmin(fmax(log2(hz / LOWEST_BAND_HZ), -1), SHAPER_BANDS);
    double share = 0;
    for (int i = (int)floor(place) - 1; i <= (int)floor(place) + 2; i++) {
        const double x = fabs(place - i);
        if ((i < 0 ? 0 : (i >= SHAPER_BANDS ? SHAPER_BANDS - 1 : i)) == node) {
            share += x < 1 ? 1 + x * x * (1.5 * x - 2.5) : 2 + x * (-4 + x * (2.5 - 0.5 * x));
        }
    }
    return share;
}

/* Bode's integral, over the frequency axis that the bilinear transform unwraps. The phase in
 * radians that goes with a level of node_share() nepers. */
static double minimum_phase(int node, double hz, double rate)
{
    const double step = 0.1;
    const double warped = tan(M_PI * hz / rate);
    double sum = 0;
    for (int i = 0; i < 120; i++) {
        const double u = (i + 0.5) * step;
        const double above = node_share(node, atan(warped * exp(u)) * rate / M_PI);
        const double below = node_share(node, atan(warped * exp(-u)) * rate / M_PI);
        sum += (above - below) / sinh(u);
    }
    return sum * step / M_PI;
}

static double grid_hz(int index, double rate)
{
    return 12 * pow(0.48 * rate / 12, index / (SHAPER_GRID - 1.0));
}

static void design_targets(ShaperBank *bank, double rate)
{
    /* The curve's nodes are chosen so that its mean over each octave is the level asked for. */
    double means[SHAPER_BANDS * SHAPER_BANDS] = {0};
    double nodes[SHAPER_BANDS * SHAPER_BANDS] = {0};
    for (int band = 0; band < SHAPER_BANDS; band++) {
        nodes[band * (SHAPER_BANDS + 1)] = M_LN10 / 20;
        for (int node = 0; node < SHAPER_BANDS; node++) {
            for (int i = 0; i < 8; i++) {
                const double hz = LOWEST_BAND_HZ * exp2(band + (i - 3.5) / 8);
                means[band * SHAPER_BANDS + node] += node_share(node, hz) / 8;
            }
        }
    }
    linear_solve(means, nodes, SHAPER_BANDS, SHAPER_BANDS);

    for (int i = 0; i < SHAPER_GRID; i++) {
        for (int node = 0; node < SHAPER_BANDS; node++) {
            const double level = node_share(node, grid_hz(i, rate));
            const double phase = minimum_phase(node, grid_hz(i, rate), rate);
            for (int band = 0; band < SHAPER_BANDS; band++) {
                bank->log_gain[band][i] += (float)(level * nodes[node * SHAPER_BANDS + band]);
                bank->phase[band][i] += (float)(phase * nodes[node * SHAPER_BANDS + band]);
            }
        }
    }
}

static double complex pole(int index, double rate)
{
    const double complex turn = -POLE_DAMPING + I * sqrt(1 - POLE_DAMPING * POLE_DAMPING);
    return cexp(2 * M_PI * POLE_HZ[index] / rate * turn);
}

/* Each resonator is s[n + 1] = p s[n] + (1 - |p|) x[n], and adds Re(w s[n]) to the output. */
static void basis_at(double hz, double rate, double complex basis[UNKNOWNS])
{
    const double complex z = cexp(2 * M_PI * I * hz / rate);
    for (int k = 0; k < SHAPER_POLES; k++) {
        const double complex p = pole(k, rate);
        const double complex own = (1 - cabs(p)) / (z - p);
        const double complex mirrored = (1 - cabs(p)) / (z - conj(p));
        basis[k] = (own + mirrored) / 2;
        basis[k + SHAPER_POLES] = I * (own - mirrored) / 2;
    }
    basis[LANES] = 1;
}

static void design_fit(ShaperBank *bank, double rate)
{
    double normal[UNKNOWNS * UNKNOWNS] = {0};
    double fit[UNKNOWNS * ROWS];
    for (int i = 0; i < SHAPER_GRID; i++) {
        /* A pre-filter is weakest in the bass, so an error counts for more there. */
        const double hz = grid_hz(i, rate);
        const double weight = (hz > 20000 || hz < 25 ? 0.1 : 1) / fmin(fmax(hz, 60), 2000);
        double complex basis[UNKNOWNS];
        basis_at(hz, rate, basis);
        for (int m = 0; m < LANES; m++) {
            bank->basis[i][m] = (float)creal(basis[m]);
            bank->basis[SHAPER_GRID + i][m] = (float)cimag(basis[m]);
        }
        for (int m = 0; m < UNKNOWNS; m++) {
            fit[m * ROWS + i] = weight * creal(basis[m]);
            fit[m * ROWS + SHAPER_GRID + i] = weight * cimag(basis[m]);
            for (int n = 0; n < UNKNOWNS; n++) {
                normal[m * UNKNOWNS + n] += weight * creal(basis[m] * conj(basis[n]));
            }
        }
    }
    for (int m = 0; m < LANES; m++) {
        normal[m * (UNKNOWNS + 1)] += 1e-8; /* keeps the weights from cancelling one another */
    }
    linear_solve(normal, fit, UNKNOWNS, ROWS);
    for (int row = 0; row < ROWS; row++) {
        for (int m = 0; m < LANES; m++) {
            bank->fit[row][m] = (float)fit[m * ROWS + row];
        }
        bank->fit_direct[row] = (float)fit[LANES * ROWS + row];
    }
}

static void design_blocks(ShaperBank *bank, double rate)
{
    for (int re = 0; re < SHAPER_POLES; re++) {
        const int im = re + SHAPER_POLES;
        const double complex p = pole(re, rate);
        const double feed = 1 - cabs(p);
        double complex power = 1;
        for (int n = 0; n < LANES; n++) {
            bank->ring[re][n] = (float)creal(power);
            bank->ring[im][n] = (float)-cimag(power);
            bank->excite[LANES - 1 - n][re] = (float)(feed * creal(power));
            bank->excite[LANES - 1 - n][im] = (float)(feed * cimag(power));
            if (n + 1 < LANES) {
                bank->impulse[re][n + 1] = (float)(feed * creal(power));
                bank->impulse[im][n + 1] = (float)(-feed * cimag(power));
            }
            power *= p;
        }
        bank->decay_real[re] = bank->decay_real[im] = (float)creal(power);
        bank->decay_imaginary[re] = (float)-cimag(power);
        bank->decay_imaginary[im] = (float)cimag(power);
    }
}

void shaper_bank_design(ShaperBank *bank, double rate)
{
    memset(bank, 0, sizeof *bank);
    design_targets(bank, rate);
    design_fit(bank, rate);
    design_blocks(bank, rate);
}
