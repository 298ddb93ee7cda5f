#include "show/filters_read.h"

#include "base/shared.h"
#include "formats/fir_file.h"

Filters *filters_read(const char *path, double rate, Error *error)
{
    FirSet *set = fir_file_read(path, MAX_FILTER_TAPS, error);
    Error cause;
    Filters *filters = set ? filters_new(set, rate, &cause) : NULL;
    if (set && !filters) {
        error_at(error, path, 0, NULL, "%s", cause.text);
    }
    free(set);
    return filters;
}

Filters *filters_read_for(const char *path, double rate, int channels, Error *error)
{
    Filters *filters = filters_read(path, rate, error);
    if (filters && !filters_suit(filters->channels, channels, path, error)) {
        shared_drop(filters);
        return NULL;
    }
    return filters;
}

bool filters_send_scene(Engine *engine, const Scene *scene, Error *error)
{
    const EngineInfo *info = engine_info(engine);
    Filters *filters[MAX_SOURCES] = {NULL};
    bool ok = true;
    engine_tidy(engine);
    for (int i = 0; ok && i < info->sources; i++) {
        const char *path = scene->sources[i].filters;
        filters[i] = path ? filters_read_for(path, info->rate, info->all_channels, error) : NULL;
        ok = !path || (filters[i] && (engine_admit_filters(engine, i + 1, filters[i]) ||
                                      error_set(error, "out of memory")));
    }
    for (int i = 0; i < info->sources; i++) {
        if (ok) {
            engine_send(engine, &(Change){CHANGE_FILTERS, i + 1, .data = filters[i]});
        }
        shared_drop(filters[i]);
    }
    return ok;
}
