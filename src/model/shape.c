#include "model/shape.h"

#include <stdlib.h>

Vec shape_centroid(const LayoutArray *array)
{
    Vec sum = {0};
    for (int i = 0; i < array->speaker_count; i++) {
        sum = vec_add(sum, array->speakers[i]->position);
    }
    return vec_scale(sum, 1.0 / array->speaker_count);
}

bool shape_is_level(const LayoutArray *array)
{
    static const double TOLERANCE = 0.12; /* metres */
    double low = INFINITY;
    double high = -INFINITY;
    for (int i = 0; i < array->speaker_count; i++) {
        low = fmin(low, array->speakers[i]->position.z);
        high = fmax(high, array->speakers[i]->position.z);
    }
    return high - low < TOLERANCE;
}

Vec shape_nearest(const LayoutArray *array, const Speaker *from)
{
    Vec best = {0};
    double least = INFINITY;
    for (int i = 0; i < array->speaker_count; i++) {
        const Vec step = vec_sub(array->speakers[i]->position, from->position);
        if (array->speakers[i] != from && vec_dot(step, step) < least) {
            least = vec_dot(step, step);
            best = step;
        }
    }
    return best;
}

static int by_value(const void *a, const void *b)
{
    const double left = *(const double *)a;
    const double right = *(const double *)b;
    return (left > right) - (left < right);
}

double shape_quantile(double *values, int count, double share)
{
    qsort(values, count, sizeof *values, by_value);
    return values[(int)(share * count)];
}

double shape_median(double *values, int count)
{
    return shape_quantile(values, count, 0.5);
}

double shape_taper(double from_edge, double length)
{
    return from_edge >= length ? 1 : 0.5 - 0.5 * cos(M_PI * from_edge / length);
}
