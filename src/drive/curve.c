#include "drive/curve.h"

static const float SHORTEST = 0.3F; /* metres */

/* A ray that grazes the line, or leaves it behind, counts as meeting it at this sine. */
static const float GRAZING = 0.15F;

/* Squared metres that keep a ray from a loudspeaker's own place, and one that just touches the arc,
 * from dividing by zero. */
static const float CORE = 1e-4F;
static const float TANGENT = 0.01F;

VECTORISED const float *curve_distances(const Array *array, const ReferenceCurve *curve,
                                        const float *reach, Vec point, int sense, float *column)
{
    if (curve->kind == CURVE_POINT) {
        return reach;
    }
    const float is_line = curve->kind != CURVE_ARC ? 1 : 0;
    const float parallel = curve->kind == CURVE_PARALLEL ? 1 : 0;
    const float px = (float)point.x;
    const float py = (float)point.y;
    const float across_x = (float)-curve->along.y;
    const float across_y = (float)curve->along.x;
    const Vec center = array_point(array, curve->center);
    const float cx = (float)center.x;
    const float cy = (float)center.y;
#pragma omp simd
    for (int i = 0; i < array->lanes; i++) {
        const float x = array->x[i];
        const float y = array->y[i];
        const float scale = (float)sense / sqrtf((x - px) * (x - px) + (y - py) * (y - py) + CORE);
        const float vx = (x - px) * scale;
        const float vy = (y - py) * scale;

        const float mx = parallel * array->nx[i] + (1 - parallel) * across_x;
        const float my = parallel * array->ny[i] + (1 - parallel) * across_y;
        const float side = x * mx + y * my;
        const float closing = (vx * mx + vy * my) * (side > 0 ? -1.0F : 1.0F);
        const float to_line = fabsf(side) / greater(closing, GRAZING);

        /* Of the circle's two crossings, the one on the reference's side of it. A ray that misses
         * takes its closest approach. */
        const float closest = (cx - x) * vx + (cy - y) * vy;
        const float square = closest * closest - (x * x + y * y) + 2 * (x * cx + y * cy);
        const float half_chord = greater(square, 0) / sqrtf(fabsf(square) + TANGENT);
        const float to_arc = closest + (x * cx + y * cy > 0 ? half_chord : -half_chord);

        column[i] = greater(is_line > 0 ? to_line : to_arc, SHORTEST);
    }
    return column;
}
