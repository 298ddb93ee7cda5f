/* Any bytes are refused with a message, or give a scene that survives being written and read. */
#include "formats/json_write.h"
#include "formats/scene_file.h"
#include "fuzz.h"

#include <string.h>

static void check_paths(const Scene *scene)
{
    for (int i = 0; i < MAX_SOURCES; i++) {
        const Path *path = scene->sources[i].path;
        for (int step = 0; path && step < 8; step++) {
            const Vec position = path_position(path, path_duration(path) * step / 5);
            fuzz_require(isfinite(vec_length(position)), "a path is finite");
        }
    }
}

/* The scene as we would write it, or NULL if it is refused. */
static char *rewrite(const char *bytes, size_t size, Error *error)
{
    JsonDocument *document = json_parse(bytes, size, FUZZ_FILE, error);
    Scene *scene = document ? scene_from_json(json_root(document)) : NULL;
    json_close(document);
    if (!scene) {
        return NULL;
    }
    check_paths(scene);
    cJSON *top = scene_to_json(scene, FUZZ_FILE);
    char *text = json_format(top);
    cJSON_Delete(top);
    scene_free(scene);
    return text;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Error error = {""};
    char *once = rewrite((const char *)data, size, &error);
    if (!once) {
        fuzz_require_message(&error);
        return 0;
    }
    char *twice = rewrite(once, strlen(once), &error);
    fuzz_require(twice && strcmp(once, twice) == 0, twice ? "a scene reads back" : error.text);
    free(once);
    free(twice);
    return 0;
}
