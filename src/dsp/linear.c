#include "dsp/linear.h"

#include <math.h>

static void swap_rows(double *matrix, int width, int first, int second)
{
    for (int i = 0; i < width; i++) {
        const double kept = matrix[first * width + i];
        matrix[first * width + i] = matrix[second * width + i];
        matrix[second * width + i] = kept;
    }
}

static void subtract_row(double *matrix, int width, int from, int row, double factor)
{
    for (int i = 0; i < width; i++) {
        matrix[from * width + i] -= factor * matrix[row * width + i];
    }
}

void linear_solve(double *a, double *b, int size, int columns)
{
    for (int k = 0; k < size; k++) {
        int pivot = k;
        for (int row = k + 1; row < size; row++) {
            pivot = fabs(a[row * size + k]) > fabs(a[pivot * size + k]) ? row : pivot;
        }
        swap_rows(a, size, k, pivot);
        swap_rows(b, columns, k, pivot);
        for (int row = 0; row < size; row++) {
            const double factor = row == k ? 0 : a[row * size + k] / a[k * size + k];
            subtract_row(a, size, row, k, factor);
            subtract_row(b, columns, row, k, factor);
        }
    }
    for (int i = 0; i < size * columns; i++) {
        b[i] /= a[i / columns * (size + 1)];
    }
}
