#include "daemon/last_good.h"

#include "daemon/log.h"
#include "formats/atomic_file.h"
#include "formats/file_name.h"
#include "formats/json.h"
#include "formats/json_write.h"
#include "formats/text.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define WAIT_SECONDS 5.0

/* A copy is made beside its folder, and the two then change places in one step. */
typedef struct {
    char kept[PATH_MAX], fresh[PATH_MAX];
} CopyFolders;

static bool find_folders(CopyFolders *folders)
{
    const char *folder = getenv("WFSD_LAST_GOOD");
    return folder && *folder && snprintf(folders->kept, PATH_MAX, "%s", folder) < PATH_MAX &&
           snprintf(folders->fresh, PATH_MAX, "%s.new", folder) < PATH_MAX;
}

static SetupCopies name_copies(const char *folder)
{
    SetupCopies copies;
    snprintf(copies.config, PATH_MAX, "%s/config.json", folder);
    snprintf(copies.layout, PATH_MAX, "%s/layout.json", folder);
    snprintf(copies.scene, PATH_MAX, "%s/scene.json", folder);
    return copies;
}

Setup *last_good_read(const Flags *flags, const Error *cause)
{
    CopyFolders folders;
    Error unused;
    if (!find_folders(&folders)) {
        return NULL;
    }
    const SetupCopies copies = name_copies(folders.kept);
    Setup *setup = setup_read(flags, &copies, &unused);
    if (setup) {
        setup->replaces = *cause;
    }
    return setup;
}

/* --- The task's work ----------------------------------------------------------------------- */

static void remove_folder(const char *path)
{
    DIR *folder = opendir(path);
    if (folder) {
        for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder)) {
            unlinkat(dirfd(folder), entry->d_name, 0);
        }
        closedir(folder);
        rmdir(path);
    }
}

static bool copy_file(const char *from, const char *to, Error *error)
{
    size_t size = 0;
    char *bytes = text_load(from, &size, error);
    const bool copied = bytes && atomic_write(to, bytes, size, error);
    free(bytes);
    return copied;
}

/* The copy is named after the file's identity, so entries that share a filter still do. */
static bool copy_filter(cJSON *name, const char *layout, const char *folder, Error *error)
{
    char *from = file_name_resolve(layout, name->valuestring);
    struct stat about;
    bool copied = from && stat(from, &about) == 0;
    if (copied) {
        char to[PATH_MAX];
        snprintf(to, sizeof to, "%s/filter-%jx-%jx", folder, (uintmax_t)about.st_dev,
                 (uintmax_t)about.st_ino);
        copied = (access(to, F_OK) == 0 || copy_file(from, to, error)) &&
                 cJSON_SetValuestring(name, strrchr(to, '/') + 1);
    } else {
        error_at(error, name->valuestring, 0, NULL, "%s", strerror(errno));
    }
    free(from);
    return copied;
}

static bool copy_filters(cJSON *parent, const char *layout, const char *folder, Error *error)
{
    for (cJSON *item = parent->child; item; item = item->next) {
        const bool filter =
            cJSON_IsString(item) && item->string && strcmp(item->string, "fir") == 0;
        if (!(filter ? copy_filter : copy_filters)(item, layout, folder, error)) {
            return false;
        }
    }
    return true;
}

static bool copy_layout(const char *from, const char *to, const char *folder, Error *error)
{
    JsonDocument *document = json_open(from, error);
    if (!document) {
        return false;
    }
    cJSON *layout = cJSON_Duplicate(json_root(document).item, true);
    json_close(document);
    const bool copied =
        layout ? copy_filters(layout, from, folder, error) && json_write(to, layout, error)
               : error_set(error, "out of memory");
    cJSON_Delete(layout);
    return copied;
}

/* The files may have been edited since they were accepted, so the copy is checked in its turn. */
static bool copy_all(const Flags *flags, const char *folder, Error *error)
{
    const char *config_file = flags->values[FLAG_CONFIG];
    const SetupCopies copies = name_copies(folder);
    Config config;
    remove_folder(folder);
    /* The config may hold the page's token. */
    if (mkdir(folder, S_IRWXU) != 0) {
        return error_at(error, folder, 0, NULL, "cannot make it: %s", strerror(errno));
    }
    if ((config_file && !copy_file(config_file, copies.config, error)) ||
        !setup_read_config(flags, &copies, &config, error) ||
        !copy_layout(config.layout, copies.layout, folder, error) ||
        (*config.scene && !copy_file(config.scene, copies.scene, error))) {
        return false;
    }
    Setup *setup = setup_read(flags, &copies, error);
    const bool good = setup != NULL;
    setup_free(setup);
    return good;
}

static void warn(const char *cause)
{
    log_line(LOG_WARNING, "these files are not kept as the last good ones: %s", cause);
}

static void make_copy(void *context)
{
    LastGood *last_good = context;
    CopyFolders folders;
    Error error = {"out of memory"};
    if (find_folders(&folders)) {
        last_good->unproven = copy_all(last_good->flags, folders.fresh, &error);
        if (!last_good->unproven) {
            warn(error.text);
        }
    }
}

static void keep_copy(void *context)
{
    LastGood *last_good = context;
    CopyFolders folders;
    last_good->unproven = false;
    if (!find_folders(&folders)) {
        return;
    }
    if (renameat2(AT_FDCWD, folders.fresh, AT_FDCWD, folders.kept, RENAME_EXCHANGE) != 0) {
        /* This is the first copy, or the file system cannot exchange. */
        remove_folder(folders.kept);
        if (rename(folders.fresh, folders.kept) != 0) {
            warn(strerror(errno));
        }
    }
    remove_folder(folders.fresh);
}

/* --- The control thread -------------------------------------------------------------------- */

void last_good_accept(LastGood *last_good, const Setup *setup)
{
    CopyFolders folders;
    const bool copy = *setup->replaces.text;
    last_good->wanted = !copy && find_folders(&folders);
    if (copy && task_finish(&last_good->task, WAIT_SECONDS)) {
        last_good->unproven = false;
    }
}

bool last_good_run(LastGood *last_good, bool playing)
{
    if (!task_finish(&last_good->task, 0)) {
        return true;
    }
    if (last_good->wanted) {
        last_good->wanted = false;
        task_start(&last_good->task, make_copy, last_good);
    } else if (last_good->unproven && playing) {
        task_start(&last_good->task, keep_copy, last_good);
    }
    return last_good->task.busy;
}

bool last_good_wait(LastGood *last_good, bool playing)
{
    while (last_good_run(last_good, playing)) {
        if (!task_finish(&last_good->task, WAIT_SECONDS)) {
            return false;
        }
    }
    return true;
}
