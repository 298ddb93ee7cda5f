#include "tool/output_name.h"

#include "formats/atomic_file.h"

#include <string.h>
#include <sys/stat.h>

bool output_name_is_wav(const char *out, Error *error)
{
    static const char *const others[] = {".flac", ".ogg", ".opus", ".mp3", ".aif", ".aiff", ".caf"};
    const char *ending = strrchr(out, '.');
    for (size_t i = 0; ending && i < sizeof others / sizeof *others; i++) {
        if (strcasecmp(ending, others[i]) == 0) {
            return error_at(error, out, 0, NULL, "the output is WAV; end its name in .wav");
        }
    }
    return true;
}

bool output_name_differs(const char *out, const char *input, Error *error)
{
    struct stat first;
    struct stat second;
    const bool same = input && stat(out, &first) == 0 && stat(input, &second) == 0 &&
                      first.st_dev == second.st_dev && first.st_ino == second.st_ino;
    return !same ||
           error_at(error, out, 0, NULL, "this is an input; choose another name for the output");
}

bool output_name_spares_layout(const char *out, const Layout *layout, Error *error)
{
    bool spared = output_name_differs(out, layout->file, error);
    for (int i = 0; spared && i < layout->fir_count; i++) {
        spared = output_name_differs(out, layout->firs[i]->file, error);
    }
    return spared;
}

bool output_name_is_writable(const char *out, Error *error)
{
    AtomicFile *file = atomic_open(out, error);
    const bool opened = file;
    atomic_discard(file);
    return opened;
}
