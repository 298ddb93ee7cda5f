#include "model/outline.h"

#include <stdlib.h>

static int by_angle(const void *a, const void *b)
{
    const OutlineCorner *left = a;
    const OutlineCorner *right = b;
    if (left->angle != right->angle) {
        return left->angle < right->angle ? -1 : 1;
    }
    return left->speaker->channel - right->speaker->channel;
}

void outline_from(Outline *outline, const LayoutArray *array, Vec viewpoint)
{
    outline->count = array->speaker_count;
    for (int i = 0; i < outline->count; i++) {
        const Vec offset = vec_sub(array->speakers[i]->position, viewpoint);
        const Vec at = vec_flat(geometry_local(&array->geometry, offset));
        outline->corners[i] = (OutlineCorner){at, atan2(at.y, at.x), array->speakers[i]};
    }
    qsort(outline->corners, outline->count, sizeof(OutlineCorner), by_angle);
}

const OutlineCorner *outline_at(const Outline *outline, int index)
{
    return &outline->corners[(index % outline->count + outline->count) % outline->count];
}

double outline_edge(const Outline *outline, int index)
{
    return vec_distance(outline_at(outline, index)->at, outline_at(outline, index + 1)->at);
}

double outline_turn(const Outline *outline, int index)
{
    const OutlineCorner *next = outline_at(outline, index + 1);
    const double turn = next->angle - outline_at(outline, index)->angle;
    return next == outline->corners ? turn + 2 * M_PI : turn;
}

int outline_widest(const Outline *outline)
{
    int widest = 0;
    for (int i = 1; i < outline->count; i++) {
        if (outline_turn(outline, i) > outline_turn(outline, widest)) {
            widest = i;
        }
    }
    return widest;
}

bool outline_is_closed(const Outline *outline)
{
    return outline_turn(outline, outline_widest(outline)) <= OPEN_TURN;
}

bool outline_middle(const Outline *outline, Vec *middle)
{
    double area = 0;
    double perimeter = 0;
    Vec moment = {0};
    for (int i = 0; i < outline->count; i++) {
        const Vec a = outline_at(outline, i)->at;
        const Vec b = outline_at(outline, i + 1)->at;
        const double triangle = vec_cross(a, b).z / 2;
        area += triangle;
        perimeter += vec_distance(a, b);
        moment = vec_add(moment, vec_scale(vec_add(a, b), triangle / 3));
    }
    if (area <= 0.05 * perimeter) {
        return false;
    }
    *middle = vec_scale(moment, 1 / area);
    return true;
}

double outline_offset(Vec from, Vec to, Vec point)
{
    return vec_cross(vec_unit(vec_sub(to, from), (Vec){0}), vec_sub(point, from)).z;
}

double outline_concavity(const Outline *outline, const Speaker **deepest)
{
    /* Graham's scan, from a corner that is surely on the hull: the end of an open outline, or
     * else the farthest. */
    int start = outline_widest(outline) + 1;
    const bool open = outline_turn(outline, start - 1) >= M_PI;
    for (int i = 0; !open && i < outline->count; i++) {
        if (vec_length(outline->corners[i].at) > vec_length(outline_at(outline, start)->at)) {
            start = i;
        }
    }
    int hull[MAX_SPEAKERS + 1];
    int size = 0;
    for (int i = start; i < start + outline->count + !open; i++) {
        while (size >= 2 &&
               outline_offset(outline_at(outline, hull[size - 2])->at, outline_at(outline, i)->at,
                              outline_at(outline, hull[size - 1])->at) > 0) {
            size--;
        }
        hull[size++] = i;
    }

    double concavity = 0;
    for (int side = 0; side + 1 < size; side++) {
        for (int i = hull[side] + 1; i < hull[side + 1]; i++) {
            /* Seen at a slant, a corner can come in the order of one side and be nearer the next.
             */
            double depth = INFINITY;
            for (int near = side > 0 ? side - 1 : 0; near <= side + 1 && near + 1 < size; near++) {
                depth = fmin(depth, outline_offset(outline_at(outline, hull[near])->at,
                                                   outline_at(outline, hull[near + 1])->at,
                                                   outline_at(outline, i)->at));
            }
            if (depth > concavity) {
                concavity = depth;
                *deepest = outline_at(outline, i)->speaker;
            }
        }
    }
    return concavity;
}
