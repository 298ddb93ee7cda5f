#include "model/shape.h"

#include <stdlib.h>

ShapeResult shape_needs_reference(const Layout *layout, Error *error)
{
    error_at(error, layout->file, layout->speakers[0].origin.line, "reference",
             "missing, and the loudspeakers enclose no area to take it from; add the middle of the "
             "audience, such as \"reference\": [0, 0]");
    return SHAPE_REFUSED;
}

Vec shape_centroid(const Layout *layout)
{
    Vec sum = {0};
    for (int i = 0; i < layout->speaker_count; i++) {
        sum = vec_add(sum, layout->speakers[i].position);
    }
    return vec_scale(sum, 1.0 / layout->speaker_count);
}

static int by_value(const void *a, const void *b)
{
    const double left = *(const double *)a;
    const double right = *(const double *)b;
    return (left > right) - (left < right);
}

double shape_median(double *values, int count)
{
    qsort(values, count, sizeof *values, by_value);
    return values[count / 2];
}

double shape_taper(double from_edge, double length)
{
    return from_edge >= length ? 1 : 0.5 - 0.5 * cos(M_PI * from_edge / length);
}
