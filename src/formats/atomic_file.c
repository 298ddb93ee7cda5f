#include "formats/atomic_file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

struct AtomicFile {
    int descriptor;
    bool direct; /* a device or pipe, which must not be replaced */
    bool named;  /* `temporary` exists */
    char target[PATH_MAX], folder[PATH_MAX], temporary[PATH_MAX + 64];
};

static bool cannot_write(const char *path, Error *error)
{
    return error_at(error, path, 0, NULL, "cannot write it: %s", strerror(errno));
}

static void choose_names(AtomicFile *file, const char *path)
{
    static atomic_uint serial;
    char copy[PATH_MAX];
    if (!realpath(path, file->target)) {
        snprintf(file->target, sizeof file->target, "%s", path);
    }
    memcpy(copy, file->target, sizeof copy);
    snprintf(file->folder, sizeof file->folder, "%s", dirname(copy));
    snprintf(file->temporary, sizeof file->temporary, "%s/.wfs-%llx-%d-%u.part", file->folder,
             (unsigned long long)time(NULL), (int)getpid(), atomic_fetch_add(&serial, 1));
}

/* A file with no name vanishes even after `kill -9`. Not every file system has them, and naming
 * one later takes /proc. */
static int open_temporary(AtomicFile *file)
{
    if (access("/proc/self/fd", X_OK) == 0) {
        const int descriptor = open(file->folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
        if (descriptor >= 0) {
            return descriptor;
        }
    }
    const int descriptor = open(file->temporary, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
    file->named = descriptor >= 0;
    return descriptor;
}

bool atomic_may_replace(const char *path, const struct stat *about)
{
    return access(path, W_OK) == 0 ||
           (errno == EACCES && S_ISREG(about->st_mode) && (about->st_mode & S_IWUSR));
}

AtomicFile *atomic_open(const char *path, Error *error)
{
    struct stat old;
    const bool exists = stat(path, &old) == 0;
    const bool possible = exists ? atomic_may_replace(path, &old) : errno == ENOENT;
    AtomicFile *file = possible ? calloc(1, sizeof *file) : NULL;
    if (!file) {
        cannot_write(path, error);
        return NULL;
    }
    choose_names(file, path);
    file->direct = exists && !S_ISREG(old.st_mode);
    file->descriptor = file->direct ? open(path, O_RDWR | O_CLOEXEC) : open_temporary(file);
    if (file->descriptor < 0) {
        cannot_write(path, error);
        free(file);
        return NULL;
    }
    if (exists && !file->direct) {
        fchmod(file->descriptor, old.st_mode & 0777);
    }
    return file;
}

int atomic_descriptor(const AtomicFile *file)
{
    return file->descriptor;
}

void atomic_discard(AtomicFile *file)
{
    if (file) {
        close(file->descriptor);
        if (file->named) {
            unlink(file->temporary);
        }
        free(file);
    }
}

static bool replace(AtomicFile *file)
{
    if (fsync(file->descriptor) != 0) {
        return false;
    }
    if (!file->named) {
        char handle[40];
        snprintf(handle, sizeof handle, "/proc/self/fd/%d", file->descriptor);
        file->named = linkat(AT_FDCWD, handle, AT_FDCWD, file->temporary, AT_SYMLINK_FOLLOW) == 0;
    }
    if (!file->named || rename(file->temporary, file->target) != 0) {
        return false;
    }
    file->named = false;
    /* The new name survives a power cut only once its folder is on the disk too. */
    const int folder = open(file->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
    return true;
}

bool atomic_commit(AtomicFile *file, Error *error)
{
    const bool ok = file->direct || replace(file) || cannot_write(file->target, error);
    atomic_discard(file);
    return ok;
}

bool atomic_write(const char *path, const void *bytes, size_t size, Error *error)
{
    AtomicFile *file = atomic_open(path, error);
    if (!file) {
        return false;
    }
    for (size_t done = 0; done < size;) {
        const ssize_t count = write(file->descriptor, (const char *)bytes + done, size - done);
        if (count < 0 && errno != EINTR) {
            cannot_write(path, error);
            atomic_discard(file);
            return false;
        }
        done += count > 0 ? (size_t)count : 0;
    }
    return atomic_commit(file, error);
}
