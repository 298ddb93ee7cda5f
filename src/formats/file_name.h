/* A path inside a file is relative to that file. The caller frees each result; NULL without
 * memory. */
#pragma once

/* `name` as an absolute path, seen from the folder of `file`, or with a NULL `file` from the
 * working folder. */
char *file_name_resolve(const char *file, const char *name);

/* How to write the absolute `name` into `file`: relative if it lies in or near that file's folder,
 * so that they can move together, and otherwise as it is. */
char *file_name_relative(const char *file, const char *name);
