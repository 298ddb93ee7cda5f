#include "show/cues.h"

#include "base/hash.h"
#include "formats/atomic_file.h"
#include "formats/file_name.h"
#include "formats/json_write.h"
#include "formats/scene_file.h"
#include "formats/text.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MAX_NAME_BYTES = 200,
    MAX_CUES = 4096, /* so that a flood of stores cannot fill the disk */
    MAX_BACKUPS = 9999,
    KNOWN_FILES = 4 * MAX_CUES,
    DIGEST_BYTES = 18,
    CUE_PATH_BYTES = PATH_MAX + 256,
};

static const char suffix[] = ".json";
static const char deleted_suffix[] = ".json.deleted";

/* Held by whatever changes the folder. */
static pthread_mutex_t one_at_a_time = PTHREAD_MUTEX_INITIALIZER;

static int length_without(const char *name, const char *ending)
{
    const size_t length = strlen(name);
    const size_t tail = strlen(ending);
    return (int)(length > tail && strcmp(name + length - tail, ending) == 0 ? length - tail
                                                                            : length);
}

static int stem_length(const char *name)
{
    return length_without(name, suffix);
}

/* If the file exists, its accents are spelled as on the disk. */
static void cue_path(const char *folder, const char *prefix, const char *name, const char *ending,
                     char *path)
{
    snprintf(path, CUE_PATH_BYTES, "%s/%s%.*s%s", folder, prefix, stem_length(name), name, ending);
    char *found = file_name_find(path, NAME_SAME_CASE);
    if (found) {
        snprintf(path, CUE_PATH_BYTES, "%s/%s", folder, strrchr(found, '/') + 1);
    }
    free(found);
}

cJSON *cue_spelling(const char *folder, const char *name)
{
    char path[CUE_PATH_BYTES];
    cue_path(folder, "", name, suffix, path);
    char *file = strrchr(path, '/') + 1;
    if (!name[stem_length(name)]) {
        file[stem_length(file)] = '\0';
    }
    return cJSON_CreateString(file);
}

bool cue_check_name(const char *folder, const char *name, Error *error)
{
    if (!*name || *name == '.' || strpbrk(name, "/\\") || strlen(name) > MAX_NAME_BYTES) {
        return error_set(error,
                         "\"%.60s\" cannot name a scene; use 1 to %d bytes with no slash and no "
                         "dot at the start",
                         name, MAX_NAME_BYTES);
    }
    return *folder || error_set(error, "there is no scenes folder; set \"scenes\" in the config");
}

/* Each file is read once, until it changes. */
static SceneSummary summarise(const char *path)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static struct KnownFile {
        uint64_t hash;
        SceneSummary summary;
    } known[KNOWN_FILES];
    struct stat file;
    if (stat(path, &file) != 0 || !S_ISREG(file.st_mode)) {
        return (SceneSummary){0};
    }
    const int64_t marks[] = {(int64_t)file.st_dev, (int64_t)file.st_ino, file.st_size,
                             file.st_ctim.tv_sec, file.st_ctim.tv_nsec};
    const uint64_t hash = hash64(0, marks, sizeof marks);
    pthread_mutex_lock(&lock);
    struct KnownFile entry = known[hash % KNOWN_FILES];
    pthread_mutex_unlock(&lock);
    if (entry.hash != hash) {
        entry = (struct KnownFile){hash, scene_file_summary(path)};
        pthread_mutex_lock(&lock);
        known[hash % KNOWN_FILES] = entry;
        pthread_mutex_unlock(&lock);
    }
    return entry.summary;
}

static bool is_scene(const char *path)
{
    return summarise(path).is_scene;
}

SceneSummary cue_summary(const char *folder, const char *name)
{
    char path[CUE_PATH_BYTES];
    cue_path(folder, "", name, suffix, path);
    return summarise(path);
}

static int by_name(const void *a, const void *b)
{
    return strverscmp((*(struct dirent *const *)a)->d_name, (*(struct dirent *const *)b)->d_name);
}

/* Cuts an entry's name down to that of its cue, or to nothing if it has none. */
static void keep_cue_name(const char *folder, char *name, const char *ending)
{
    char path[CUE_PATH_BYTES];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    const int stem = length_without(name, ending);
    name[*name != '.' && name[stem] && is_scene(path) ? stem : 0] = '\0';
    text_clean(name, strlen(name) + 1, name);
}

/* They are sorted without their endings, so that "1" comes before "1.5". */
static cJSON *names_ending_in(const char *folder, const char *ending)
{
    cJSON *names = cJSON_CreateArray();
    struct dirent **entries = NULL;
    const int count = *folder ? scandir(folder, &entries, NULL, NULL) : 0;
    for (int i = 0; i < count; i++) {
        keep_cue_name(folder, entries[i]->d_name, ending);
    }
    if (count > 0) {
        qsort(entries, count, sizeof(struct dirent *), by_name);
    }
    for (int i = 0; i < count; i++) {
        if (*entries[i]->d_name) {
            json_add(names, NULL, cJSON_CreateString(entries[i]->d_name));
        }
        free(entries[i]);
    }
    free(entries);
    return names;
}

cJSON *cue_names(const char *folder)
{
    return names_ending_in(folder, suffix);
}

cJSON *cue_deleted_names(const char *folder)
{
    return names_ending_in(folder, deleted_suffix);
}

const char *cue_beside(const cJSON *names, const char *current, int step)
{
    char stem[NAME_BYTES];
    snprintf(stem, sizeof stem, "%.*s", stem_length(current), current);
    const char *previous = "";
    for (const cJSON *name = names->child; name; name = name->next) {
        const int order = strverscmp(name->valuestring, stem);
        if (step > 0 && order > 0) {
            return name->valuestring;
        }
        previous = order < 0 ? name->valuestring : previous;
    }
    return step > 0 ? "" : previous;
}

static bool list(BackgroundJob *job)
{
    job->json = cue_names(job->folder);
    return job->json || error_set(&job->error, "out of memory");
}

const BackgroundKind cue_listing = {.work = list};

Scene *cue_read(const char *folder, const char *name, Error *error)
{
    char path[CUE_PATH_BYTES];
    struct stat file;
    if (!cue_check_name(folder, name, error)) {
        return NULL;
    }
    cue_path(folder, "", name, suffix, path);
    if (stat(path, &file) != 0 || !S_ISREG(file.st_mode)) {
        error_set(error, "there is no scene \"%s\" in %s", name, folder);
        return NULL;
    }
    return scene_read(path, error);
}

static bool check_room(const char *folder, Error *error)
{
    cJSON *names = cue_names(folder);
    const int count = cJSON_GetArraySize(names);
    cJSON_Delete(names);
    return count < MAX_CUES ||
           error_set(error, "%s already holds %d scenes; remove some", folder, MAX_CUES);
}

bool cue_check(const char *folder, const char *name, Error *error)
{
    char path[CUE_PATH_BYTES];
    struct stat file;
    if (!cue_check_name(folder, name, error)) {
        return false;
    }
    if (access(folder, W_OK) != 0 && errno != ENOENT) {
        return error_at(error, folder, 0, NULL, "cannot write there: %s", strerror(errno));
    }
    cue_path(folder, "", name, suffix, path);
    if (stat(path, &file) != 0) {
        return check_room(folder, error);
    }
    if (!is_scene(path)) {
        return error_at(
            error, path, 0, NULL,
            "this is not a scene, or cannot be read, so it is not replaced; use another name");
    }
    return atomic_may_replace(path, &file) ||
           error_at(error, path, 0, NULL, "it is read-only; use another name, or chmod u+w it");
}

/* A hash, as a line of text. It only has to notice an edit. */
static void digest(const char *bytes, size_t size, char *text)
{
    snprintf(text, DIGEST_BYTES, "%016" PRIx64 "\n", hash64(0, bytes, size));
}

/* Each store leaves the digest of what it wrote in a hidden file, its receipt. */
static bool matches_receipt(const char *receipt, const char *bytes, size_t size)
{
    char expected[DIGEST_BYTES];
    size_t length = 0;
    digest(bytes, size, expected);
    char *found = text_load(receipt, &length, NULL);
    const bool same = found && strcmp(found, expected) == 0;
    free(found);
    return same;
}

static bool back_up(const char *path, const char *bytes, size_t size, Error *note, Error *error)
{
    for (int number = 1; number <= MAX_BACKUPS; number++) {
        char backup[CUE_PATH_BYTES + 16];
        struct stat file;
        snprintf(backup, sizeof backup, "%s.%d.bak", path, number);
        if (lstat(backup, &file) == 0) {
            continue;
        }
        if (!atomic_write(backup, bytes, size, error)) {
            return false;
        }
        error_set(note, "a store replaced a scene that was written by hand; it is kept as %s",
                  backup);
        text_clean(note->text, sizeof note->text, note->text);
        return true;
    }
    return error_at(error, path, 0, NULL, "it has %d backups; remove some", MAX_BACKUPS);
}

static bool holds(const char *path, const char *bytes, size_t size)
{
    size_t length = 0;
    char *found = text_load(path, &length, NULL);
    const bool same = found && length == size && memcmp(found, bytes, size) == 0;
    free(found);
    return same;
}

/* Keeps the file that `text` is to replace. A store that changes nothing leaves the last version
 * as it is. `note` is what to say once the scene has really been replaced. */
static bool keep_old(const char *path, const char *receipt, const char *text, Error *note,
                     Error *error)
{
    if (access(path, F_OK) != 0 || holds(path, text, strlen(text))) {
        return true;
    }
    char last[CUE_PATH_BYTES + 16];
    snprintf(last, sizeof last, "%s.last", path);
    size_t size = 0;
    char *bytes = text_load(path, &size, error);
    const bool kept =
        bytes && (matches_receipt(receipt, bytes, size) ? atomic_write(last, bytes, size, error)
                                                        : back_up(path, bytes, size, note, error));
    free(bytes);
    return kept;
}

static bool replace(const char *folder, const char *name, const Scene *scene, Error *note,
                    Error *error)
{
    char path[CUE_PATH_BYTES];
    char receipt[CUE_PATH_BYTES];
    if (mkdir(folder, 0777) != 0 && errno != EEXIST) {
        return error_at(error, folder, 0, NULL, "cannot make it: %s", strerror(errno));
    }
    cue_path(folder, "", name, suffix, path);
    cue_path(folder, ".", name, ".stored", receipt);
    char *text = scene_format(scene, path, error);
    const bool ok = text && keep_old(path, receipt, text, note, error) &&
                    atomic_write(path, text, strlen(text), error);
    if (ok) {
        /* Without a receipt the next store makes a backup too many, so a failure is harmless. */
        char sum[DIGEST_BYTES];
        digest(text, strlen(text), sum);
        atomic_write(receipt, sum, strlen(sum), NULL);
    }
    free(text);
    return ok;
}

bool cue_store(const char *folder, const char *name, const Scene *scene, Error *note, Error *error)
{
    pthread_mutex_lock(&one_at_a_time);
    const bool ok = cue_check(folder, name, error) && replace(folder, name, scene, note, error);
    pthread_mutex_unlock(&one_at_a_time);
    return ok;
}

/* Never over another file. */
static bool move_scene(const char *from, const char *to, Error *error)
{
    struct stat file;
    if (!is_scene(from)) {
        return error_at(error, from, 0, NULL, "there is no scene of this name");
    }
    if (lstat(to, &file) == 0) {
        return error_at(error, to, 0, NULL, "it already exists; rename or delete that first");
    }
    return rename(from, to) == 0 ||
           error_at(error, from, 0, NULL, "cannot move it: %s", strerror(errno));
}

bool cue_rename(const char *folder, const char *name, const char *new_name, Error *error)
{
    char from[CUE_PATH_BYTES];
    char to[CUE_PATH_BYTES];
    cue_path(folder, "", name, suffix, from);
    cue_path(folder, "", new_name, suffix, to);
    pthread_mutex_lock(&one_at_a_time);
    const bool ok = move_scene(from, to, error);
    if (ok) {
        cue_path(folder, ".", name, ".stored", from);
        cue_path(folder, ".", new_name, ".stored", to);
        rename(from, to);
    }
    pthread_mutex_unlock(&one_at_a_time);
    return ok;
}

/* Makes way for another deleted cue of the same name. */
static bool back_up_deleted(const char *path, const char *deleted, Error *error)
{
    if (access(deleted, F_OK) != 0 || !is_scene(path)) {
        return true;
    }
    Error unused;
    size_t size = 0;
    char *bytes = text_load(deleted, &size, error);
    const bool kept = bytes && back_up(path, bytes, size, &unused, error);
    free(bytes);
    if (kept) {
        unlink(deleted);
    }
    return kept;
}

bool cue_set_deleted(const char *folder, const char *name, bool deleted, Error *error)
{
    char path[CUE_PATH_BYTES];
    char aside[CUE_PATH_BYTES];
    cue_path(folder, "", name, suffix, path);
    cue_path(folder, "", name, deleted_suffix, aside);
    pthread_mutex_lock(&one_at_a_time);
    const bool ok = deleted ? back_up_deleted(path, aside, error) && move_scene(path, aside, error)
                            : move_scene(aside, path, error);
    pthread_mutex_unlock(&one_at_a_time);
    return ok;
}
