#include "wfs/wfs.h"

#include "engine/engine.h"
#include "formats/layout_file.h"
#include "formats/scene_file.h"
#include "formats/text.h"
#include "show/filters_read.h"

#include <stdlib.h>
#include <string.h>

struct WfsRenderer {
    Layout *layout;
    Engine *engine;
};

static _Thread_local Error failure;

const char *wfs_version(void)
{
    return WFS_VERSION;
}

const char *wfs_error(void)
{
    return failure.text;
}

WfsRenderer *wfs_new(const char *layout_file, double rate, int sources)
{
    const EngineOptions options = {.rate = rate, .sources = sources};
    WfsRenderer *renderer = calloc(1, sizeof *renderer);
    if (!renderer || !layout_file) {
        error_set(&failure, "%s", renderer ? "no layout file is named" : "out of memory");
    } else if ((renderer->layout = layout_read(layout_file, &failure)) &&
               (renderer->engine = engine_new(renderer->layout, &options, &failure))) {
        return renderer;
    }
    wfs_free(renderer);
    return NULL;
}

void wfs_free(WfsRenderer *renderer)
{
    if (renderer) {
        engine_free(renderer->engine);
        layout_free(renderer->layout);
        free(renderer);
    }
}

int wfs_channels(const WfsRenderer *renderer)
{
    return engine_info(renderer->engine)->channels;
}

int wfs_latency(const WfsRenderer *renderer)
{
    return engine_info(renderer->engine)->latency;
}

static bool check_source(const WfsRenderer *renderer, int source)
{
    const int count = engine_info(renderer->engine)->sources;
    return (source >= 1 && source <= count) ||
           error_set(&failure, "there is no source %d; this renderer has 1 to %d", source, count);
}

bool wfs_load_scene(WfsRenderer *renderer, const char *scene_file)
{
    Scene *scene = scene_file ? scene_read(scene_file, &failure) : NULL;
    if (!scene) {
        return !scene_file && error_set(&failure, "no scene file is named");
    }
    scene->transport = false; /* there is none to follow */
    const int highest = scene_source_count(scene);
    const bool ok =
        (highest == 0 || check_source(renderer, highest)) &&
        filters_send_scene(renderer->engine, scene, &failure) &&
        (engine_send_scene(renderer->engine, scene, 0) || error_set(&failure, "out of memory"));
    scene_free(scene);
    return ok;
}

/* KEY_COUNT on failure. */
static SourceKey find_key(const char *name)
{
    const SourceKey key = name ? source_key(name) : KEY_COUNT;
    if (key == KEY_COUNT) {
        const char *names[KEY_COUNT + 1] = {0};
        for (int i = 0; i < KEY_COUNT; i++) {
            names[i] = source_params[i].name;
        }
        char list[512];
        text_join(list, sizeof list, names);
        error_at(&failure, NULL, 0, name, "unknown key; use %s", list);
    }
    return key;
}

static bool stage(WfsRenderer *renderer, int source, SourceKey key, Vec value, double seconds)
{
    Error cause;
    if (!check_source(renderer, source)) {
        return false;
    }
    if (!source_check(key, value, &cause)) {
        return error_at(&failure, NULL, 0, source_params[key].name, "%s", cause.text);
    }
    const Change change = {
        .kind = CHANGE_SOURCE, .index = source, .key = key, .value = value, .seconds = seconds};
    engine_send(renderer->engine, &change);
    return true;
}

bool wfs_set(WfsRenderer *renderer, int source, const char *key, const double *values, int count)
{
    const SourceKey found = find_key(key);
    if (found == KEY_COUNT) {
        return false;
    }
    const ParamType type = source_params[found].type;
    if (type == PARAM_CHOICE) {
        return error_at(&failure, NULL, 0, key, "it takes a word; use wfs_set_word()");
    }
    if (!values || (type == PARAM_VECTOR ? count != 2 && count != 3 : count != 1)) {
        return error_at(&failure, NULL, 0, key, "it takes %s",
                        type == PARAM_VECTOR ? "two or three values" : "one value");
    }
    Vec value = {values[0], count > 1 ? values[1] : 0, count > 2 ? values[2] : 0};
    if (param_is_gain(&source_params[found]) && value.x < MIN_GAIN_DB) {
        value.x = MIN_GAIN_DB;
    }
    return stage(renderer, source, found, value, 0);
}

bool wfs_set_word(WfsRenderer *renderer, int source, const char *key, const char *word)
{
    const SourceKey found = find_key(key);
    if (found == KEY_COUNT) {
        return false;
    }
    const char *const *choices = source_params[found].choices;
    if (!choices) {
        return error_at(&failure, NULL, 0, key, "it takes numbers; use wfs_set()");
    }
    for (int i = 0; word && choices[i]; i++) {
        if (strcmp(word, choices[i]) == 0) {
            return stage(renderer, source, found, (Vec){i, 0, 0}, 0);
        }
    }
    char list[256];
    text_join(list, sizeof list, choices);
    return error_at(&failure, NULL, 0, key, "unknown value; use %s", list);
}

bool wfs_move(WfsRenderer *renderer, int source, double x, double y, double z, double seconds)
{
    if (!(seconds >= 0 && isfinite(seconds))) {
        return error_set(&failure, "%g is no time to glide in; give 0 or more seconds", seconds);
    }
    return stage(renderer, source, KEY_POSITION, (Vec){x, y, z}, seconds);
}

bool wfs_commit(WfsRenderer *renderer)
{
    return engine_commit(renderer->engine) ||
           error_set(&failure, "the audio thread is behind; commit again after wfs_process()");
}

void wfs_process(WfsRenderer *renderer, const float *const *inputs, float *const *outputs,
                 size_t frames)
{
    engine_process(renderer->engine, inputs, outputs, frames);
}

size_t wfs_tail(const WfsRenderer *renderer)
{
    return engine_tail(renderer->engine);
}
