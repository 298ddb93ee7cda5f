#include "analysis/audience.h"

/* Seen from the reference, `next` leads to the left and `previous` to the right. */
const Speaker *audience_across_gap(const Layout *layout, const Speaker *edge)
{
    const bool leftwards = edge->next < 0;
    const Vec from = vec_flat(vec_sub(edge->position, layout->reference));
    const Speaker *found = NULL;
    double least = M_PI;
    for (int i = 0; i < layout->speaker_count; i++) {
        const Speaker *other = &layout->speakers[i];
        if ((leftwards ? other->previous : other->next) >= 0) {
            continue;
        }
        const Vec to = vec_flat(vec_sub(other->position, layout->reference));
        const double angle = (leftwards ? 1 : -1) * atan2(vec_cross(from, to).z, vec_dot(from, to));
        if (angle > 0 && angle < least) {
            least = angle;
            found = other;
        }
    }
    return found;
}

static bool outside_doorway(const Layout *layout, const Speaker *edge, Vec point)
{
    const bool beside_gap = edge->previous < 0 || edge->next < 0;
    if (!beside_gap || layout->geometry.surface || !layout->geometry.closed) {
        return false;
    }
    const Speaker *other = audience_across_gap(layout, edge);
    const Vec sill = other ? vec_sub(other->position, edge->position) : (Vec){0};
    const double inside = vec_cross(sill, vec_sub(layout->reference, edge->position)).z;
    return inside * vec_cross(sill, vec_sub(point, edge->position)).z < 0;
}

double audience_depth(const Layout *layout, Vec point)
{
    const Speaker *nearest = layout->speakers;
    double least = INFINITY;
    for (int i = 0; i < layout->speaker_count; i++) {
        const Vec offset = as_heard(layout, vec_sub(point, layout->speakers[i].position));
        const double squared = vec_dot(offset, offset);
        if (squared < least) {
            least = squared;
            nearest = &layout->speakers[i];
        }
    }
    const Vec offset = as_heard(layout, vec_sub(point, nearest->position));
    const bool outside =
        vec_dot(offset, nearest->normal) < 0 || outside_doorway(layout, nearest, point);
    return outside ? -sqrt(least) : sqrt(least);
}
