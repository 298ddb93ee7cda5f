#include "analysis/interior.h"

static bool outside_doorway(const Layout *layout, const Speaker *edge, Vec point)
{
    const bool beside_gap = edge->previous < 0 || edge->next < 0;
    if (!beside_gap || layout->array_count > 1 || layout->geometry.surface ||
        !layout->geometry.closed) {
        return false;
    }
    const Speaker *other = layout_across_gap(layout, edge);
    const Vec sill = other ? vec_sub(other->position, edge->position) : (Vec){0};
    const double inside = vec_cross(sill, vec_sub(layout->reference, edge->position)).z;
    return inside * vec_cross(sill, vec_sub(point, edge->position)).z < 0;
}

double interior_depth(const Layout *layout, Vec point)
{
    const Speaker *nearest = layout->speakers;
    double least = INFINITY;
    for (int i = 0; i < layout->speaker_count; i++) {
        const Vec offset = as_heard(layout, vec_sub(point, layout->speakers[i].position));
        const double squared = vec_dot(offset, offset);
        if (squared < least && !layout->arrays[layout->speakers[i].array].own_reference) {
            least = squared;
            nearest = &layout->speakers[i];
        }
    }
    const Vec offset = as_heard(layout, vec_sub(point, nearest->position));
    const bool outside =
        vec_dot(offset, nearest->normal) < 0 || outside_doorway(layout, nearest, point);
    return outside ? -sqrt(least) : sqrt(least);
}
