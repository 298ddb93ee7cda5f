/* Saves scenes, with the points of long paths in files of their own. */
#include "formats/atomic_file.h"
#include "formats/file_name.h"
#include "formats/json_write.h"
#include "formats/points_file.h"
#include "formats/scene_file.h"
#include "formats/scene_parts.h"

#include <stdlib.h>
#include <string.h>

/* Up to this many points stay in a scene file, where they can be edited. They take about 3 MB. */
enum { MOST_POINTS_IN_A_SCENE = 50000 };

/* A name would be no shorter than these. */
enum { FEW_POINTS = 2 };

static bool add_path(cJSON *source, const Path *path, const char *file, const char *folder,
                     Error *error)
{
    char *points = points_write(path, folder, error);
    char *name = points ? file_name_relative(file, points) : NULL;
    const bool ok = name && json_add(source, "path", path_to_json(path, name));
    free(points);
    free(name);
    return ok;
}

cJSON *scene_to_json_apart(const Scene *scene, const char *file, const char *folder,
                           size_t most_points, Error *error)
{
    error_set(error, "out of memory");
    Scene *rest = malloc(sizeof *rest);
    if (!rest) {
        return NULL;
    }
    *rest = *scene;
    size_t points = 0;
    for (int i = 0; i < MAX_SOURCES; i++) {
        points += scene->sources[i].path ? scene->sources[i].path->count : 0;
    }
    for (SceneSource *each = rest->sources; each < rest->sources + MAX_SOURCES; each++) {
        if (points > most_points && each->path && each->path->count > FEW_POINTS) {
            each->path = NULL;
            each->placed = false;
        }
    }
    cJSON *top = scene_to_json(rest, file);
    bool ok = top;
    cJSON *source = NULL;
    cJSON_ArrayForEach(source, cJSON_GetObjectItem(top, "sources"))
    {
        const int index = cJSON_GetObjectItem(source, "id")->valueint - 1;
        const Path *path = scene->sources[index].path;
        ok = ok &&
             (path == rest->sources[index].path || add_path(source, path, file, folder, error));
    }
    free(rest);
    return json_if_whole(top, ok);
}

char *scene_format(const Scene *scene, const char *path, Error *error)
{
    char *folder = file_name_resolve(path, "paths");
    if (!folder) {
        error_at(error, path, 0, NULL, "cannot write it: out of memory");
        return NULL;
    }
    cJSON *top = scene_to_json_apart(scene, path, folder, MOST_POINTS_IN_A_SCENE, error);
    char *text = top ? json_format_file(path, top, error) : NULL;
    cJSON_Delete(top);
    free(folder);
    return text;
}

bool scene_write(const Scene *scene, const char *path, Error *error)
{
    char *text = scene_format(scene, path, error);
    const bool ok = text && atomic_write(path, text, strlen(text), error);
    free(text);
    return ok;
}
