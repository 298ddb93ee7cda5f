/* A path inside a file is relative to that file. The caller frees each result; NULL without
 * memory. */
#pragma once

/* `name` as an absolute path, seen from the folder of `file`, or with a NULL `file` from the
 * working folder. */
char *file_name_resolve(const char *file, const char *name);

/* How to write the absolute `name` into `file`: relative if it lies in or near that file's folder,
 * so that they can move together, and otherwise as it is. */
char *file_name_relative(const char *file, const char *name);

typedef enum { NAME_SAME_CASE, NAME_ANY_CASE } NameMatch;

/* The file that `path` names, as the disk spells it; NULL if there is none. Unicode has two
 * spellings of a letter with an accent, and a Mac saves names in the one that nobody types. */
char *file_name_find(const char *path, NameMatch match);
