#include "show/cues.h"

#include "base/hash.h"
#include "formats/atomic_file.h"
#include "formats/json_write.h"
#include "formats/scene_file.h"
#include "formats/text.h"
#include "show/show_state.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <syslog.h>
#include <unistd.h>

enum {
    MAX_NAME_BYTES = 200,
    MAX_CUES = 4096, /* so that a flood of stores cannot fill the disk */
    MAX_BACKUPS = 9999,
    DIGEST_BYTES = 18,
    CUE_PATH_BYTES = PATH_MAX + 256,
};

static const char suffix[] = ".json";

/* The length without ".json". */
static int stem_length(const char *name)
{
    const size_t length = strlen(name);
    const size_t tail = strlen(suffix);
    return (int)(length > tail && strcmp(name + length - tail, suffix) == 0 ? length - tail
                                                                            : length);
}

static void cue_path(const Cues *cues, const char *prefix, const char *name, const char *ending,
                     char *path)
{
    snprintf(path, CUE_PATH_BYTES, "%s/%s%.*s%s", cues->folder, prefix, stem_length(name), name,
             ending);
}

static bool check_name(const Cues *cues, const char *name, Error *error)
{
    if (!*name || *name == '.' || strpbrk(name, "/\\") || strlen(name) > MAX_NAME_BYTES) {
        return error_set(error,
                         "\"%.60s\" cannot name a scene; use 1 to %d bytes with no slash and no "
                         "dot at the start",
                         name, MAX_NAME_BYTES);
    }
    return *cues->folder ||
           error_set(error, "there is no scenes folder; set \"scenes\" in the config");
}

static int is_cue(const struct dirent *entry)
{
    return entry->d_name[0] != '.' && entry->d_type != DT_DIR &&
           entry->d_name[stem_length(entry->d_name)] != '\0';
}

cJSON *cue_names(const Cues *cues)
{
    cJSON *names = cJSON_CreateArray();
    struct dirent **entries = NULL;
    const int count = *cues->folder ? scandir(cues->folder, &entries, is_cue, versionsort) : 0;
    for (int i = 0; i < count; i++) {
        char *name = entries[i]->d_name;
        name[stem_length(name)] = '\0';
        text_clean(name, strlen(name) + 1, name);
        json_add(names, NULL, cJSON_CreateString(name));
        free(entries[i]);
    }
    free(entries);
    return names;
}

Scene *cue_read(const Cues *cues, const char *name, Error *error)
{
    char path[CUE_PATH_BYTES];
    struct stat file;
    if (!check_name(cues, name, error)) {
        return NULL;
    }
    cue_path(cues, "", name, suffix, path);
    if (stat(path, &file) != 0 || !S_ISREG(file.st_mode)) {
        error_set(error, "there is no scene \"%s\" in %s", name, cues->folder);
        return NULL;
    }
    return scene_read(path, error);
}

static bool check_room(const Cues *cues, Error *error)
{
    cJSON *names = cue_names(cues);
    const int count = cJSON_GetArraySize(names);
    cJSON_Delete(names);
    return count < MAX_CUES ||
           error_set(error, "%s already holds %d scenes; remove some", cues->folder, MAX_CUES);
}

bool cue_check(const Cues *cues, const char *name, Error *error)
{
    char path[CUE_PATH_BYTES];
    struct stat file;
    if (!check_name(cues, name, error)) {
        return false;
    }
    if (access(cues->folder, W_OK) != 0 && errno != ENOENT) {
        return error_at(error, cues->folder, 0, NULL, "cannot write there: %s", strerror(errno));
    }
    cue_path(cues, "", name, suffix, path);
    if (stat(path, &file) != 0) {
        return check_room(cues, error);
    }
    if (!S_ISREG(file.st_mode)) {
        return error_at(error, path, 0, NULL, "not a file; use another name");
    }
    return access(path, W_OK) == 0 ||
           error_at(
               error, path, 0, NULL,
               "it is read-only or another user's; use another name, or chown it to wfsd's user");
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

/* `note` is what to say once the scene has really been replaced. */
static bool keep_if_edited(const char *path, const char *receipt, Error *note, Error *error)
{
    if (access(path, F_OK) != 0) {
        return true;
    }
    size_t size = 0;
    char *bytes = text_load(path, &size, error);
    const bool safe =
        bytes && (matches_receipt(receipt, bytes, size) || back_up(path, bytes, size, note, error));
    free(bytes);
    return safe;
}

/* Without a receipt the next store makes a backup too many, so a failure here is harmless. */
static void write_receipt(const char *path, const char *receipt)
{
    size_t size = 0;
    char *bytes = text_load(path, &size, NULL);
    if (bytes) {
        char text[DIGEST_BYTES];
        digest(bytes, size, text);
        atomic_write(receipt, text, strlen(text), NULL);
    }
    free(bytes);
}

bool cue_store(Cues *cues, const char *name, const Scene *scene, Error *error)
{
    char path[CUE_PATH_BYTES];
    char receipt[CUE_PATH_BYTES];
    if (!cue_check(cues, name, error)) {
        return false;
    }
    if (mkdir(cues->folder, 0777) != 0 && errno != EEXIST) {
        return error_at(error, cues->folder, 0, NULL, "cannot make it: %s", strerror(errno));
    }
    cue_path(cues, "", name, suffix, path);
    cue_path(cues, ".", name, ".stored", receipt);
    Error note = {0};
    if (!keep_if_edited(path, receipt, &note, error) || !scene_write(scene, path, error)) {
        return false;
    }
    if (*note.text) {
        cues->last_backup = note;
        show_log(cues->show, LOG_WARNING, "%s", note.text);
    }
    write_receipt(path, receipt);
    return true;
}
