#include "drive/hull.h"

#include <stdbool.h>
#include <stdlib.h>

typedef struct {
    int from, to;
} Edge;

static Face face_of(const Vec *points, int a, int b, int c)
{
    const Vec normal = vec_cross(vec_sub(points[b], points[a]), vec_sub(points[c], points[a]));
    return (Face){{a, b, c}, normal, vec_dot(normal, points[a])};
}

/* Keeps in `rim` the edges that only one of the removed faces has. */
static int toggle_edge(Edge *rim, int count, int from, int to)
{
    for (int i = 0; i < count; i++) {
        if (rim[i].from == to && rim[i].to == from) {
            rim[i] = rim[count - 1];
            return count - 1;
        }
    }
    rim[count] = (Edge){from, to};
    return count + 1;
}

/* Replaces the faces that the point sees by a fan from it to their rim. */
static int add_point(const Vec *points, int point, Face *faces, int count, Edge *rim)
{
    int edges = 0;
    for (int i = count - 1; i >= 0; i--) {
        if (vec_dot(faces[i].normal, points[point]) > faces[i].offset) {
            for (int k = 0; k < 3; k++) {
                edges = toggle_edge(rim, edges, faces[i].corners[k], faces[i].corners[(k + 1) % 3]);
            }
            faces[i] = faces[--count];
        }
    }
    /* A hull of n points has 2 n - 4 faces. The bound holds even if rounding has torn the rim. */
    for (int i = 0; i < edges && count < 2 * (point + 1); i++) {
        faces[count++] = face_of(points, rim[i].from, rim[i].to, point);
    }
    return count;
}

int hull_build(const Vec *points, int count, Face *faces)
{
    Edge *rim = calloc((size_t)6 * count, sizeof *rim);
    if (!rim) {
        return 0;
    }
    faces[0] = face_of(points, 0, 1, 2);
    faces[1] = face_of(points, 0, 2, 1);
    int face_count = 2;
    for (int point = 3; point < count; point++) {
        face_count = add_point(points, point, faces, face_count, rim);
    }
    free(rim);
    return face_count;
}
