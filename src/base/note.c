#include "base/note.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

static bool find(NoteKind kind, const char *ending, char path[PATH_MAX])
{
    static const char *const names[] = {
        [NOTE_JACK] = "jack",
        [NOTE_OUTPUT] = "output",
        [NOTE_CLIENT] = "client",
        [NOTE_RELOAD] = "reload",
    };
    const char *folder = getenv("WFSD_NOTES");
    return folder && snprintf(path, PATH_MAX, "%s/%s%s", folder, names[kind], ending) < PATH_MAX;
}

void note_write(NoteKind kind, const char *text)
{
    char path[PATH_MAX];
    char unfinished[PATH_MAX];
    FILE *file =
        find(kind, "", path) && find(kind, ".part", unfinished) ? fopen(unfinished, "we") : NULL;
    if (file) {
        fputs(text, file);
        fclose(file);
        rename(unfinished, path);
    }
}

void note_remove(NoteKind kind)
{
    char path[PATH_MAX];
    if (find(kind, "", path)) {
        remove(path);
    }
}

bool note_read(NoteKind kind, Error *note)
{
    char path[PATH_MAX];
    FILE *file = find(kind, "", path) ? fopen(path, "re") : NULL;
    if (!file) {
        return false;
    }
    Error raw = {0};
    const size_t length = fread(raw.text, 1, sizeof raw.text - 1, file);
    fclose(file);
    error_set(note, "%.*s", (int)length, raw.text);
    return true;
}
