#include "show/sound_folder.h"

#include "base/shared.h"
#include "formats/file_name.h"
#include "formats/json_write.h"
#include "formats/text.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MAX_LISTED_SOUNDS = 4096 };

static const char *const endings[] = {".wav", ".rf64", ".bw64", ".w64",  ".aif", ".aiff", ".aifc",
                                      ".caf", ".flac", ".ogg",  ".opus", ".oga", ".mp3",  NULL};

bool sound_check_name(const char *name, Error *error)
{
    return (*name != '.' && !strpbrk(name, "/\\")) ||
           error_set(error,
                     "\"%.60s\" cannot name a sound; use the name of a file in the sounds folder, "
                     "with no slash and no dot at the start",
                     name);
}

static bool find(BackgroundJob *job)
{
    if (!*job->folder) {
        error_set(&job->note, "there is no sounds folder; set \"sounds\" in the config");
        return true;
    }
    char wanted[sizeof job->folder + sizeof job->name];
    snprintf(wanted, sizeof wanted, "%s/%s", job->folder, job->name);
    char *path = file_name_find(wanted, NAME_SAME_CASE);
    struct stat file;
    const bool found = path && stat(path, &file) == 0 && S_ISREG(file.st_mode);
    if (found) {
        job->result = shared_copy(path, strlen(path) + 1);
    } else {
        error_set(&job->note, "there is no sound \"%s\" in %s; /wfs/sounds lists them", job->name,
                  job->folder);
    }
    free(path);
    return !found || job->result || error_set(&job->error, "out of memory");
}

const BackgroundKind sound_finding = {.work = find, .of_sounds = true, .light = true};

static int is_sound(const struct dirent *entry)
{
    const char *ending = strrchr(entry->d_name, '.');
    if (!ending || entry->d_type == DT_DIR || !sound_check_name(entry->d_name, NULL)) {
        return false;
    }
    const char *const *known = endings;
    while (*known && strcasecmp(*known, ending) != 0) {
        known++;
    }
    return *known != NULL;
}

static bool list(BackgroundJob *job)
{
    struct dirent **entries = NULL;
    const int count = *job->folder ? scandir(job->folder, &entries, is_sound, versionsort) : 0;
    job->json = cJSON_CreateArray();
    for (int i = 0; i < count; i++) {
        char *name = entries[i]->d_name;
        if (i < MAX_LISTED_SOUNDS) {
            text_clean(name, strlen(name) + 1, name);
            json_add(job->json, NULL, cJSON_CreateString(name));
        }
        free(entries[i]);
    }
    free(entries);
    return job->json || error_set(&job->error, "out of memory");
}

const BackgroundKind sound_listing = {.work = list, .of_sounds = true};
