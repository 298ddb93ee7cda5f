/* The status, with its hints on why nothing is heard or nothing moves. */
#include "osc/control_state.h"

#include "formats/json_write.h"

enum { SOURCE_HINTS = 12 };

static void add_hint(cJSON *hints, const char *text)
{
    json_add(hints, NULL, cJSON_CreateString(text));
}

/* False if there is nothing to say of the source. */
static bool hint_at_source(const Show *show, int id, Error *hint)
{
    const ShowSource entry = show_source(show, id);
    const bool heard = engine_source(show_engine(show), id).heard;
    if (heard && !entry.placed && entry.source.type != SOURCE_LFE) {
        error_set(hint, "source %d has sound but was never placed; send /wfs/source/%d/%s", id, id,
                  entry.source.type == SOURCE_POINT ? "position" : "direction");
    } else if (heard || !show_was_moved(show, id)) {
        return false;
    } else if (entry.sound) {
        error_set(hint, "source %d is moved but has no sound from its file; see the log", id);
    } else {
        error_set(hint, "source %d is moved but has no sound; is anything connected to in_%d?", id,
                  id);
    }
    return true;
}

static void add_source_hints(cJSON *hints, const Show *show)
{
    int count = 0;
    Error hint;
    for (int id = 1; id <= engine_info(show_engine(show))->sources; id++) {
        if (hint_at_source(show, id, &hint) && ++count <= SOURCE_HINTS) {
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
    const Trim master = show_master(show);
    if (master.mute || master.gain_db <= MIN_GAIN_DB) {
        add_hint(hints, master.mute ? "the master is muted" : "the master is turned down");
    }
    if (show_engine(show)) {
        add_source_hints(hints, show);
    }
    if (*control->last_backup.text) {
        add_hint(hints, control->last_backup.text);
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
    cJSON_AddNumberToObject(osc, "waiting", (double)control->timed_count);
    cJSON_AddNumberToObject(osc, "clients", server_client_count(control->server));
    cJSON_AddNumberToObject(osc, "subscribers",
                            feedback_count(&control->feedback, SUBSCRIBE_CHANGES));
}

cJSON *control_status(const Control *control)
{
    const Show *show = control->show;
    const EngineCounters counters =
        show_engine(show) ? engine_counters(show_engine(show)) : (EngineCounters){0};
    const char *cue = show_data(show, CHANGE_CUE, 0);
    cJSON *status = cJSON_CreateObject();
    if (!status) {
        return NULL;
    }
    cJSON_AddStringToObject(status, "version", WFS_VERSION);
    cJSON_AddStringToObject(status, "layout", show_layout(show) ? show_layout(show)->name : "");
    cJSON_AddStringToObject(status, "scene",
                            *show_scene(show)->name || !cue ? show_scene(show)->name : cue);
    cJSON_AddNumberToObject(status, "sources", show_source_count(show));
    cJSON_AddNumberToObject(status, "limited", (double)counters.limited);
    cJSON_AddNumberToObject(status, "nonfinite", (double)counters.nonfinite);
    cJSON_AddNumberToObject(status, "beam_shortages", (double)counters.shortages);
    add_text_or_null(status, "recording",
                     control->recorder ? recorder_name(control->recorder) : NULL);
    add_osc(cJSON_AddObjectToObject(status, "osc"), control);
    add_hints(cJSON_AddArrayToObject(status, "hints"), control);
    if (control->host.status) {
        control->host.status(control->host.context, status);
    }
    return status;
}
