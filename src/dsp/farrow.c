#include "dsp/farrow.h"

#include "dsp/linear.h"

#include <math.h>

enum { HALF = FARROW_DELAY + 1, FREQUENCIES = 256, SERIES = 10 };

/* Over t from -1/2 to 1/2, the terms 1, t, t^2 - SQUARE and t^3 - CUBE t are orthogonal (Legendre).
 * So each has a filter fitted on its own, and none has to make up for another's error. */
static const double SQUARE = 1.0 / 12;
static const double CUBE = 3.0 / 20;

/* A term's share of exp(j omega t): a spherical Bessel function of omega / 2, summed as its series.
 * That of an odd term is imaginary. */
static double ideal_share(int term, double omega)
{
    static const double FIRST[PLANES] = {1, 1, -1.0 / 2, -1.0 / 6};
    double part = FIRST[term] * pow(omega, term);
    double sum = 0;
    for (int i = 1; i <= SERIES; i++) {
        sum += part;
        part *= -omega * omega / (8 * i * (2 * term + 2 * i + 1));
    }
    return sum;
}

/* The cubic's own error falls steeply towards low frequencies, and the filters' should too. Above
 * the band, a little weight keeps the response bounded. */
static double importance(double omega)
{
    return omega > 0.8 * M_PI ? 1e-7 : pow(omega + 0.3, -6);
}

static void design_term(int term, int length, double taps[HALF])
{
    const bool odd = term % 2;
    double normal[HALF * HALF] = {[0] = odd}; /* an odd filter's centre tap stays zero */
    for (int i = 0; i < FREQUENCIES; i++) {
        const double omega = M_PI * (i + 0.5) / FREQUENCIES;
        const double weight = importance(omega);
        const double share = ideal_share(term, omega);
        double basis[HALF];
        for (int m = 0; m < length; m++) {
            basis[m] = odd ? 2 * sin(omega * m) : (m ? 2 * cos(omega * m) : 1);
        }
        for (int m = 0; m < length; m++) {
            taps[m] += weight * basis[m] * share;
            for (int n = 0; n < length; n++) {
                normal[m * length + n] += weight * basis[m] * basis[n];
            }
        }
    }
    linear_solve(normal, taps, length, 1);
}

void farrow_design(Farrow *farrow, bool coarse)
{
    farrow->coarse = coarse;
    double terms[PLANES][HALF] = {{0}};
    for (int term = 0; term < plane_count(coarse); term++) {
        design_term(term, farrow_term_length(term, coarse), terms[term]);
    }
    for (int m = 0; m < HALF; m++) {
        farrow->taps[0][m] = (float)(terms[0][m] - SQUARE * terms[2][m]);
        farrow->taps[1][m] = (float)(terms[1][m] - CUBE * terms[3][m]);
        farrow->taps[2][m] = (float)terms[2][m];
        farrow->taps[3][m] = (float)terms[3][m];
    }
}
