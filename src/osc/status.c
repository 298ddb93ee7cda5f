/* The status, with its hints on why nothing is heard or nothing moves. */
#include "osc/control_state.h"

#include "formats/json_write.h"

enum { SOURCE_HINTS = 12 };

static bool sounds_unplaced(const Show *show, int id)
{
    const SceneSource *entry = &show->scene->sources[id - 1];
    const Source *source = &entry->source;
    const bool aimed = source->type != SOURCE_POINT && vec_length(source->direction) > 0;
    return engine_source(show->engine, id).heard && !entry->placed && !aimed &&
           source->type != SOURCE_LFE;
}

static bool moves_unheard(const Show *show, int id)
{
    return show->moved[id - 1] && !engine_source(show->engine, id).heard;
}

static void add_hint(cJSON *hints, const char *text)
{
    json_add(hints, NULL, cJSON_CreateString(text));
}

static void add_source_hints(cJSON *hints, const Show *show)
{
    int count = 0;
    Error hint;
    for (int id = 1; id <= show->source_count && id <= engine_info(show->engine)->sources; id++) {
        if (sounds_unplaced(show, id)) {
            error_set(
                &hint, "source %d has sound but was never placed; send /wfs/source/%d/%s", id, id,
                show_source(show, id)->source.type == SOURCE_POINT ? "position" : "direction");
        } else if (moves_unheard(show, id) && show->scene->sources[id - 1].file) {
            error_set(&hint, "source %d is moved but has no sound from its file; see the log", id);
        } else if (moves_unheard(show, id)) {
            error_set(&hint, "source %d is moved but has no sound; is anything connected to in_%d?",
                      id, id);
        } else {
            continue;
        }
        if (++count <= SOURCE_HINTS) {
            add_hint(hints, hint.text);
        }
    }
    if (count > SOURCE_HINTS) {
        error_set(&hint, "%d more sources are not placed or have no sound", count - SOURCE_HINTS);
        add_hint(hints, hint.text);
    }
}

static void add_hints(cJSON *hints, const Control *control)
{
    const Show *show = control->show;
    if (show->master.mute || show->master.gain_db <= MIN_GAIN_DB) {
        add_hint(hints, show->master.mute ? "the master is muted" : "the master is turned down");
    }
    if (show->engine) {
        add_source_hints(hints, show);
    }
    if (*control->cues.last_backup.text) {
        add_hint(hints, control->cues.last_backup.text);
    }
}

static void add_text_or_null(cJSON *object, const char *key, const char *text)
{
    json_add(object, key, text && *text ? cJSON_CreateString(text) : cJSON_CreateNull());
}

static void add_osc(cJSON *osc, const Control *control)
{
    cJSON_AddNumberToObject(osc, "received", (double)control->received);
    cJSON_AddNumberToObject(osc, "refused", (double)control->refused);
    add_text_or_null(osc, "last_refusal", control->last_refusal.text);
    cJSON_AddNumberToObject(osc, "waiting", (double)control->timed.count);
    cJSON_AddNumberToObject(osc, "clients", server_client_count(control->server));
    cJSON_AddNumberToObject(osc, "subscribers", feedback_count(&control->feedback, LISTEN_CHANGES));
}

cJSON *control_status(const Control *control)
{
    const Show *show = control->show;
    const EngineCounters counters =
        show->engine ? engine_counters(show->engine) : (EngineCounters){0};
    cJSON *status = cJSON_CreateObject();
    if (!status) {
        return NULL;
    }
    cJSON_AddStringToObject(status, "version", WFS_VERSION);
    cJSON_AddStringToObject(status, "layout", show->layout ? show->layout->name : "");
    cJSON_AddStringToObject(status, "scene",
                            *show->scene->name ? show->scene->name : control->recalled);
    cJSON_AddNumberToObject(status, "sources", show->source_count);
    cJSON_AddNumberToObject(status, "limited", (double)counters.limited);
    cJSON_AddNumberToObject(status, "nonfinite", (double)counters.nonfinite);
    cJSON_AddNumberToObject(status, "beam_shortages", (double)counters.shortages);
    add_text_or_null(status, "recording",
                     control->recorder ? recorder_name(control->recorder) : NULL);
    add_osc(cJSON_AddObjectToObject(status, "osc"), control);
    add_hints(cJSON_AddArrayToObject(status, "hints"), control);
    if (show->host.status) {
        show->host.status(show->host.context, status);
    }
    return status;
}
