#include "tool/plot_file.h"

#include "formats/atomic_file.h"

#include <stdlib.h>
#include <string.h>

bool plot_file_choose(Plot *plot, const char *option, const char *path, Error *error)
{
    const char *extension = strrchr(path, '.');
    plot->svg = extension && strcasecmp(extension, ".svg") == 0;
    return plot->svg || (extension && strcasecmp(extension, ".png") == 0) ||
           error_set(error, "%s: \"%.200s\" must end in .png or .svg", option, path);
}

FILE *memory_file_open(MemoryFile *file)
{
    file->stream = open_memstream(&file->bytes, &file->size);
    return file->stream;
}

bool memory_file_close(MemoryFile *file, bool wanted, const char *path, Error *error)
{
    if (!file->stream) {
        return wanted;
    }
    const bool whole = !ferror(file->stream);
    const bool closed = fclose(file->stream) == 0;
    const bool ok = wanted && ((whole && closed) || error_set(error, "out of memory")) &&
                    atomic_write(path, file->bytes, file->size, error);
    free(file->bytes);
    return ok;
}
