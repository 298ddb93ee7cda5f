/* Replaces a file in one step. After a full disk, a crash or a power cut, the name holds the old
 * contents or the new, never a part. A symbolic link is followed, and permissions are kept. */
#pragma once

#include "base/error.h"

#include <sys/stat.h>

/* Whether an existing file may be replaced, given that its folder can be written. One that was made
 * read-only may not. One that is merely another user's may, as with mv. */
bool atomic_may_replace(const char *path, const struct stat *about);

bool atomic_write(const char *path, const void *bytes, size_t size, Error *error);

/* The same for a file written piece by piece. */
typedef struct AtomicFile AtomicFile;

AtomicFile *atomic_open(const char *path, Error *error);
/* Open for reading and writing. It stays the AtomicFile's to close. */
int atomic_descriptor(const AtomicFile *file);

/* Each frees `file`. Discarding, or a commit that fails, leaves nothing behind. */
bool atomic_commit(AtomicFile *file, Error *error);
void atomic_discard(AtomicFile *file);
