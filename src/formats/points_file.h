/* A path's points in a file of their own, for paths that are too long for JSON: the 8 bytes
 * "WFSPATH1", and then the time, x, y and z of each point as little-endian doubles. */
#pragma once

#include "base/error.h"
#include "model/path.h"

/* In one file, and in one scene. */
enum { MAX_PATH_POINTS = 16 << 20 };

/* A path of lines, for shared_drop(). NULL on failure. */
Path *points_read(const char *file, Error *error);

/* Writes them into `folder` under a name that follows from the points, unless that file is there
 * already. Returns its path, for free(); NULL on failure. */
char *points_write(const Path *path, const char *folder, Error *error);
