/* At high order the polynomial's coefficients lose its roots to rounding. Its differential equation
 * gives a well-conditioned system instead: for each root z, the sum of 1 / (z - other root) is
 * 1 + n / z. Newton's method solves that. */
#include "drive/bessel.h"

#include <complex.h>

enum { NEWTON_STEPS = 10 };

/* The roots of order n lie close to a parabola, where Newton's method starts. These give its depth
 * and half its height for each order, and the part of its depth that it has lost at its ends. */
static const double DEPTH_PER_ORDER = 0.66;
static const double HEIGHT_PER_ORDER = 0.87;
static const double BEND = 0.7;

typedef double complex Row[MAX_ORDER + 1];

/* The right-hand side is in column n, and so is the result. The diagonal dominates. */
static void solve(Row *rows, int n)
{
    for (int pivot = 0; pivot < n; pivot++) {
        const double complex inverse = 1 / rows[pivot][pivot];
        for (int column = pivot; column <= n; column++) {
            rows[pivot][column] *= inverse;
        }
        for (int row = 0; row < n; row++) {
            const double complex factor = rows[row][pivot];
            for (int column = pivot; row != pivot && column <= n; column++) {
                rows[row][column] -= factor * rows[pivot][column];
            }
        }
    }
}

static void improve(double complex *roots, int n)
{
    Row rows[MAX_ORDER];
    for (int k = 0; k < n; k++) {
        rows[k][k] = n / (roots[k] * roots[k]);
        rows[k][n] = -1 - n / roots[k];
        for (int j = 0; j < n; j++) {
            if (j != k) {
                const double complex inverse = 1 / (roots[k] - roots[j]);
                rows[k][j] = inverse * inverse;
                rows[k][k] -= inverse * inverse;
                rows[k][n] += inverse;
            }
        }
    }
    solve(rows, n);
    for (int k = 0; k < n; k++) {
        roots[k] -= rows[k][n];
    }
}

static void find_roots(int n, BesselRoot *result)
{
    const double depth = 1 + DEPTH_PER_ORDER * (n - 1);
    double complex roots[MAX_ORDER];
    for (int k = 0; k < n; k++) {
        const double place = (2.0 * k - (n - 1)) / n;
        roots[k] = -depth * (1 - BEND * place * place) + HEIGHT_PER_ORDER * n * place * I;
    }
    for (int step = 0; step < NEWTON_STEPS; step++) {
        improve(roots, n);
    }
    for (int k = n / 2; k < n; k++) {
        const double size = cabs(roots[k]);
        result[k - n / 2] = (BesselRoot){size, -2 * creal(roots[k]) / size};
    }
}

void bessel_roots_find(BesselRoots *roots, int highest)
{
    for (int order = 1; order <= highest; order++) {
        find_roots(order, roots->of[order]);
    }
}
