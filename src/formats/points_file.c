#include "formats/points_file.h"

#include "base/hash.h"
#include "formats/atomic_file.h"
#include "model/bounds.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && sizeof(PathPoint) == 4 * sizeof(double),
               "points are read and written as they lie in memory");

enum { MAGIC_BYTES = 8 };
static const char magic[] = "WFSPATH1";

static bool check_points(const Path *path, const char *file, Error *error)
{
    for (size_t i = 0; i < path->count; i++) {
        const PathPoint *point = &path->points[i];
        const Vec at = point->position;
        if (!(point->time >= (i ? point[-1].time : 0) && isfinite(point->time) &&
              fabs(at.x) <= MAX_COORDINATE && fabs(at.y) <= MAX_COORDINATE &&
              fabs(at.z) <= MAX_COORDINATE)) {
            return error_at(error, file, 0, NULL,
                            "point %zu is out of order or out of range; copy the file again",
                            i + 1);
        }
    }
    return true;
}

static Path *read_open(FILE *in, const char *file, Error *error)
{
    struct stat about;
    char start[MAGIC_BYTES];
    if (fstat(fileno(in), &about) != 0 || !S_ISREG(about.st_mode) ||
        fread(start, MAGIC_BYTES, 1, in) != 1 || memcmp(start, magic, MAGIC_BYTES) != 0) {
        error_at(error, file, 0, NULL, "not a file of points; name one that wfsd wrote");
        return NULL;
    }
    const size_t bytes = (size_t)about.st_size - MAGIC_BYTES;
    const size_t count = bytes / sizeof(PathPoint);
    if (count > MAX_PATH_POINTS) {
        error_at(error, file, 0, NULL, "it passes the limit of %d points", MAX_PATH_POINTS);
        return NULL;
    }
    Path *path = path_new(count);
    if (!path) {
        error_at(error, file, 0, NULL, "out of memory");
    } else if (count == 0 || bytes % sizeof(PathPoint) != 0 ||
               fread(path->points, sizeof(PathPoint), count, in) != count) {
        error_at(error, file, 0, NULL, "truncated; copy it again");
    } else if (check_points(path, file, error)) {
        return path;
    }
    shared_drop(path);
    return NULL;
}

Path *points_read(const char *file, Error *error)
{
    /* A named pipe must not make it wait. */
    const int descriptor = open(file, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    FILE *in = descriptor < 0 ? NULL : fdopen(descriptor, "r");
    if (!in) {
        error_at(error, file, 0, NULL, "cannot read it: %s; copy it along with its scene",
                 strerror(errno));
        if (descriptor >= 0) {
            close(descriptor);
        }
        return NULL;
    }
    Path *path = read_open(in, file, error);
    fclose(in);
    return path;
}

static bool write_new(const Path *path, const char *file, Error *error)
{
    const size_t bytes = path->count * sizeof(PathPoint);
    char *all = malloc(MAGIC_BYTES + bytes);
    if (!all) {
        return error_at(error, file, 0, NULL, "cannot write it: out of memory");
    }
    memcpy(mempcpy(all, magic, MAGIC_BYTES), path->points, bytes);
    const bool ok = atomic_write(file, all, MAGIC_BYTES + bytes, error);
    free(all);
    return ok;
}

char *points_write(const Path *path, const char *folder, Error *error)
{
    const size_t bytes = path->count * sizeof(PathPoint);
    if (path->digest == 0) {
        ((Path *)path)->digest = hash64(0, path->points, bytes);
    }
    char *file = NULL;
    if (asprintf(&file, "%s/%016" PRIx64 ".points", folder, (uint64_t)path->digest) < 0) {
        error_at(error, folder, 0, NULL, "cannot write there: out of memory");
        return NULL;
    }
    struct stat about;
    if (stat(file, &about) == 0 && (size_t)about.st_size == MAGIC_BYTES + bytes) {
        return file;
    }
    if (mkdir(folder, 0777) != 0 && errno != EEXIST) {
        error_at(error, folder, 0, NULL, "cannot make it: %s", strerror(errno));
    } else if (write_new(path, file, error)) {
        return file;
    }
    free(file);
    return NULL;
}
