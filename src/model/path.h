/* A source's position as a function of time. */
#pragma once

#include "base/shared.h"
#include "model/vec.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    double time; /* seconds, rising; two points at one time make a jump */
    Vec position;
} PathPoint;

/* One block of shared memory: release it with shared_drop(). */
typedef struct {
    enum { PATH_LINES, PATH_SPLINE, PATH_CIRCLE } kind;
    bool loop; /* after its last point it starts again; a circle stops after one turn without it */
    struct {
        Vec center;
        double radius;
        double period; /* seconds a turn; positive turns to the left */
        double from;   /* azimuth at time 0, degrees */
    } circle;
    _Atomic uint64_t digest; /* of its points, kept by whoever saves them; 0 until then */
    size_t count;
    PathPoint points[];
} Path;

/* Zeroed, with room for `count` points. NULL without memory. */
Path *path_new(size_t count);
Path *path_copy(const Path *path);

/* Real-time safe. Before the first point and after the last, the source stands still. */
Vec path_position(const Path *path, double seconds);

/* Equal to the precision of a scene file. */
bool path_same(const Path *a, const Path *b);

/* When the path, or one lap of it, ends. */
double path_duration(const Path *path);
