#include "analysis/measure/median.h"

#include <math.h>
#include <stdlib.h>

/* A normal distribution's standard deviation over its median deviation. */
static const double NORMAL_SPREAD = 1.4826;

static int compare(const void *a, const void *b)
{
    const double first = *(const double *)a;
    const double second = *(const double *)b;
    if (isnan(first) || isnan(second)) {
        return (isnan(first) != 0) - (isnan(second) != 0);
    }
    return (first > second) - (first < second);
}

double quantile(double *values, int count, double share)
{
    qsort(values, count, sizeof *values, compare);
    while (count > 0 && isnan(values[count - 1])) {
        count--;
    }
    const double place = share * (count - 1);
    return count > 0 ? (values[(int)floor(place)] + values[(int)ceil(place)]) / 2 : NAN;
}

double median(double *values, int count)
{
    return quantile(values, count, 0.5);
}

double median_spread(double *values, int count, double centre)
{
    for (int i = 0; i < count; i++) {
        values[i] = fabs(values[i] - centre);
    }
    return NORMAL_SPREAD * median(values, count);
}
