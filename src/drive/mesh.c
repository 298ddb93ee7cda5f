/* Where an array leaves a side empty, an imaginary corner closes the mesh, and the nearest real
 * loudspeaker plays for it. */
#include "drive/mesh.h"

#include "base/vectorise.h"
#include "drive/hull.h"
#include "drive/scatter.h"

#include <stdbool.h>

enum { AXES = 6 };

/* Cosines. With a corner within 30 degrees of each axis, the hull holds the reference. Of two
 * loudspeakers that stand one behind the other, only one becomes a corner. */
static const double NEAR_AXIS = 0.866;
static const double SAME_DIRECTION = 1 - 1e-7;

/* Radians. Grids and rings have four corners in a plane everywhere; this breaks the ties. */
static const double JITTER = 1e-5;

typedef struct {
    int lane;
    bool imaginary;
} Corner;

typedef struct {
    Corner corners[3];
} Triangle;

struct Mesh {
    int count; /* padded to whole lanes by repeating triangles */
    Triangle *triangles;
    float *inverse; /* [corner][axis][triangle]: from a direction to the corner's gain */
};

typedef struct {
    int count;
    Vec *points;
    Corner *corners;
} Cloud;

/* The point with the greatest cosine to `direction`; -1 if none has more than `least`. */
static int closest(const Vec *points, int count, Vec direction, double least)
{
    int best = -1;
    for (int i = 0; i < count; i++) {
        const double cosine = vec_dot(points[i], direction);
        if (cosine > least) {
            least = cosine;
            best = i;
        }
    }
    return best;
}

static void add_corner(Cloud *cloud, Vec direction, Corner corner)
{
    const uint32_t key = 3 * (uint32_t)cloud->count;
    const Vec jitter = {scatter(key) - 0.5, scatter(key + 1) - 0.5, scatter(key + 2) - 0.5};
    cloud->points[cloud->count] =
        vec_unit(vec_add(direction, vec_scale(jitter, JITTER)), direction);
    cloud->corners[cloud->count++] = corner;
}

static void gather(Cloud *cloud, const float *x, const float *y, const float *z, int count)
{
    static const Vec axes[AXES] = {{1, 0, 0},  {0, 1, 0},  {0, 0, 1},
                                   {-1, 0, 0}, {0, -1, 0}, {0, 0, -1}};
    for (int lane = 0; lane < count; lane++) {
        const Vec direction = vec_unit((Vec){x[lane], y[lane], z[lane]}, axes[1]);
        if (closest(cloud->points, cloud->count, direction, SAME_DIRECTION) < 0) {
            add_corner(cloud, direction, (Corner){lane, false});
        }
    }
    const int real = cloud->count;
    for (int i = 0; i < AXES; i++) {
        const int nearest = closest(cloud->points, real, axes[i], -2);
        if (nearest >= 0 && vec_dot(cloud->points[nearest], axes[i]) < NEAR_AXIS) {
            add_corner(cloud, axes[i], (Corner){cloud->corners[nearest].lane, true});
        }
    }
}

static void set_triangle(Mesh *mesh, int index, const Cloud *cloud, const Face *face)
{
    for (int k = 0; k < 3; k++) {
        const Vec across = vec_cross(cloud->points[face->corners[(k + 1) % 3]],
                                     cloud->points[face->corners[(k + 2) % 3]]);
        const Vec row = vec_scale(across, 1 / vec_dot(across, cloud->points[face->corners[k]]));
        float *column = mesh->inverse + 3 * k * mesh->count + index;
        column[0] = (float)row.x;
        column[mesh->count] = (float)row.y;
        column[2 * mesh->count] = (float)row.z;
        mesh->triangles[index].corners[k] = cloud->corners[face->corners[k]];
    }
}

static bool set_triangles(Mesh *mesh, const Cloud *cloud, Face *faces)
{
    const int count = hull_build(cloud->points, cloud->count, faces);
    if (count == 0) {
        return false;
    }
    mesh->count = whole_lanes(count + LANES - 1);
    mesh->triangles = lanes_alloc(mesh->count, sizeof *mesh->triangles);
    mesh->inverse = lanes_alloc((size_t)9 * mesh->count, sizeof *mesh->inverse);
    for (int i = 0; mesh->triangles && mesh->inverse && i < mesh->count; i++) {
        set_triangle(mesh, i, cloud, &faces[i % count]);
    }
    return mesh->triangles && mesh->inverse;
}

Mesh *mesh_new(const float *x, const float *y, const float *z, int count)
{
    const size_t most = (size_t)count + AXES;
    Mesh *mesh = calloc(1, sizeof *mesh);
    Cloud cloud = {0, calloc(most, sizeof(Vec)), calloc(most, sizeof(Corner))};
    Face *faces = calloc(2 * most, sizeof *faces);
    bool done = mesh && cloud.points && cloud.corners && faces;
    if (done) {
        gather(&cloud, x, y, z, count);
        done = set_triangles(mesh, &cloud, faces);
    }
    free(cloud.points);
    free(cloud.corners);
    free(faces);
    if (!done) {
        mesh_free(mesh);
    }
    return done ? mesh : NULL;
}

void mesh_free(Mesh *mesh)
{
    if (mesh) {
        free(mesh->triangles);
        free(mesh->inverse);
        free(mesh);
    }
}

INLINE float corner_gain(const Mesh *mesh, int triangle, int corner, Vec direction)
{
    const float *column = mesh->inverse + 3 * corner * mesh->count + triangle;
    return column[0] * (float)direction.x + column[mesh->count] * (float)direction.y +
           column[2 * mesh->count] * (float)direction.z;
}

/* Only the triangle that holds the direction has no negative gain. */
static VECTORISED int find_triangle(const Mesh *mesh, Vec direction)
{
    float best[LANES];
    int which[LANES] = {0};
    for (int lane = 0; lane < LANES; lane++) {
        best[lane] = -INFINITY;
    }
    for (int first = 0; first < mesh->count; first += LANES) {
#pragma omp simd
        for (int i = 0; i < LANES; i++) {
            const float least = lesser(corner_gain(mesh, first + i, 0, direction),
                                       lesser(corner_gain(mesh, first + i, 1, direction),
                                              corner_gain(mesh, first + i, 2, direction)));
            which[i] = least > best[i] ? first + i : which[i];
            best[i] = greater(least, best[i]);
        }
    }
    int winner = 0;
    for (int i = 1; i < LANES; i++) {
        winner = best[i] > best[winner] ? i : winner;
    }
    return which[winner];
}

Panning mesh_pan(const Mesh *mesh, Vec direction)
{
    const int triangle = find_triangle(mesh, direction);
    Panning panning;
    double sum = 0;
    for (int k = 0; k < 3; k++) {
        panning.gains[k] = fmax(corner_gain(mesh, triangle, k, direction), 0);
        sum += panning.gains[k];
    }
    for (int k = 0; k < 3; k++) {
        const Corner corner = mesh->triangles[triangle].corners[k];
        const double gain = sum > 0 ? panning.gains[k] / sum : 1;
        panning.lanes[k] = corner.lane;
        /* Just off the array's edge, a source stays on the loudspeakers beside it. */
        panning.gains[k] = corner.imaginary ? gain * gain * gain : gain;
    }
    return panning;
}
