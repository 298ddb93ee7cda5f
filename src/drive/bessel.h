/* The roots of the reverse Bessel polynomials, which factor the spherical Hankel functions:
 * h_n(x) is exp(-jx) / x times the product of (1 - root / jx), up to a constant. */
#pragma once

enum { MAX_ORDER = 31 };

typedef struct {
    double size;    /* the root's magnitude */
    double damping; /* -2 cos(its angle) */
} BesselRoot;

/* Order n has (n + 1) / 2 entries, one for each conjugate pair. For odd n the first is real. */
typedef struct {
    BesselRoot of[MAX_ORDER + 1][(MAX_ORDER + 1) / 2];
} BesselRoots;

/* Fills in the orders up to `highest`. */
void bessel_roots_find(BesselRoots *roots, int highest);
