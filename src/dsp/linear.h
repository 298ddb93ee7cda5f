/* Small dense systems, for designing filters. */
#pragma once

/* Solves A X = B in place, by elimination with pivoting. `a` is size x size and is destroyed; `b`
 * is size x columns and becomes X. Both are stored by rows. */
void linear_solve(double *a, double *b, int size, int columns);
