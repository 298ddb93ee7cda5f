#include "formats/sound_file.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

SNDFILE *sound_file_open(const char *path, SF_INFO *info, Error *error)
{
    struct stat status;
    if (stat(path, &status) != 0 || access(path, R_OK) != 0) {
        const char *cure = strchr(path, '\\') ? "; write folders with /" : "";
        error_at(error, path, 0, NULL, "cannot open it: %s%s", strerror(errno), cure);
        return NULL;
    }
    if (!S_ISREG(status.st_mode)) {
        error_at(error, path, 0, NULL, "not a regular file; name a sound file");
        return NULL;
    }
    /* libsndfile keeps the state of an opening in globals. */
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    *info = (SF_INFO){0};
    pthread_mutex_lock(&lock);
    SNDFILE *file = sf_open(path, SFM_READ, info);
    if (!file) {
        error_at(error, path, 0, NULL, "cannot read it as sound (%s); use WAV, AIFF, FLAC or Ogg",
                 sf_strerror(NULL));
    }
    pthread_mutex_unlock(&lock);
    return file;
}

/* libsndfile shortens such a file in silence, but for a line in its log:
 * "data : 96000 (should be 4000)". */
bool sound_file_is_cut(SNDFILE *file)
{
    char log[4096] = "";
    sf_command(file, SFC_GET_LOG_INFO, log, sizeof log);
    for (char *rest = log; rest;) {
        const char *line = strsep(&rest, "\n");
        line += strspn(line, " ");
        const char *found = strstr(line, "(should be ");
        if (found && (strncmp(line, "data : ", 7) == 0 || strncmp(line, "SSND : ", 7) == 0)) {
            const long long promised = strtoll(line + 7, NULL, 10);
            const bool streamed = promised == 0xffffffffLL; /* written to a pipe: size unknown */
            return !streamed && promised > strtoll(found + 11, NULL, 10);
        }
    }
    return false;
}
