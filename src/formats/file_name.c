#include "formats/file_name.h"

#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_STEPS_UP = 1 };

static char *join(const char *folder, const char *name)
{
    const char *slash = *folder && folder[strlen(folder) - 1] == '/' ? "" : "/";
    char *path = NULL;
    return asprintf(&path, "%s%s%s", folder, slash, name) < 0 ? NULL : path;
}

/* The absolute folder of `file`. If it exists it has no links, so ".." can be taken by eye. */
static char *folder_of(const char *file)
{
    char *copy = strdup(file ? file : "");
    if (!copy) {
        return NULL;
    }
    const char *given = dirname(copy);
    char *folder = realpath(given, NULL);
    if (!folder) {
        char *working = *given == '/' ? NULL : getcwd(NULL, 0);
        folder = working ? join(working, given) : strdup(given);
        free(working);
    }
    free(copy);
    return folder;
}

/* "/a/b" becomes "/a", and "/a" becomes "". */
static void step_up(char *folder)
{
    char *slash = strrchr(folder, '/');
    if (slash) {
        *slash = '\0';
    }
}

char *file_name_resolve(const char *file, const char *name)
{
    if (*name == '/') {
        return strdup(name);
    }
    char *folder = folder_of(file);
    if (!folder) {
        return NULL;
    }
    while (strncmp(name, "./", 2) == 0 || strncmp(name, "../", 3) == 0) {
        if (name[1] == '.') {
            step_up(folder);
        }
        name += strspn(name, ".");
        name += strspn(name, "/");
    }
    char *path = join(folder, name);
    free(folder);
    return path;
}

/* What follows `folder` in `name`, if that reads back as the same file; or NULL. */
static const char *inside(const char *folder, const char *name)
{
    const size_t length = strlen(folder);
    if (length < 2 || strncmp(folder, name, length) != 0 || name[length] != '/') {
        return NULL;
    }
    const char *rest = name + length + 1;
    return !*rest || *rest == '/' || *rest == '.' || strchr(rest, ':') ? NULL : rest;
}

char *file_name_relative(const char *file, const char *name)
{
    char *folder = file ? folder_of(file) : NULL;
    for (int steps = 0; folder && steps <= MAX_STEPS_UP; steps++) {
        const char *rest = inside(folder, name);
        if (rest) {
            free(folder);
            return steps ? join("..", rest) : strdup(rest);
        }
        step_up(folder);
    }
    free(folder);
    return strdup(name);
}
