#include "formats/file_name.h"

#include <dirent.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unicase.h>
#include <uninorm.h>
#include <unistd.h>
#include <unistr.h>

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

static bool same_name(const char *a, const char *b, NameMatch match)
{
    const uint8_t *one = (const uint8_t *)a;
    const uint8_t *other = (const uint8_t *)b;
    if (u8_check(one, strlen(a)) || u8_check(other, strlen(b))) {
        return false;
    }
    int order = 1;
    if (match == NAME_ANY_CASE) {
        u8_casecmp(one, strlen(a), other, strlen(b), NULL, UNINORM_NFD, &order);
    } else {
        u8_normcmp(one, strlen(a), other, strlen(b), UNINORM_NFD, &order);
    }
    return order == 0;
}

static char *find_in_folder(const char *folder, const char *name, NameMatch match)
{
    char *path = join(folder, name);
    if (path && access(path, F_OK) == 0) {
        return path;
    }
    free(path);
    path = NULL;
    DIR *listing = opendir(folder);
    if (!listing) {
        return NULL;
    }
    for (const struct dirent *entry = readdir(listing); entry && !path; entry = readdir(listing)) {
        path = same_name(entry->d_name, name, match) ? join(folder, entry->d_name) : NULL;
    }
    closedir(listing);
    return path;
}

char *file_name_find(const char *path, NameMatch match)
{
    if (access(path, F_OK) == 0) {
        return strdup(path);
    }
    char *copy = strdup(path);
    char *found = copy && *path ? strdup(*path == '/' ? "/" : ".") : NULL;
    for (char *rest = copy; found && rest;) {
        char *next = find_in_folder(found, strsep(&rest, "/"), match);
        free(found);
        found = next;
    }
    free(copy);
    return found;
}

static char *make_absolute(const char *file, const char *name)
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

char *file_name_resolve(const char *file, const char *name)
{
    char *path = make_absolute(file, name);
    char *found = path ? file_name_find(path, NAME_SAME_CASE) : NULL;
    if (found) {
        free(path);
    }
    return found ? found : path;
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
