/* The status, with its hints on why nothing is heard or nothing moves. */
#include "osc/control_state.h"

#include "formats/json_write.h"
#include "osc/status_fields.h"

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

static cJSON *list_hints(const Control *control)
{
    cJSON *hints = cJSON_CreateArray();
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
    return hints;
}

static void add_osc(cJSON *status, const Control *control)
{
    status_set_number(status, STATUS_OSC_RECEIVED, (double)control->received);
    status_set_number(status, STATUS_OSC_REFUSED, (double)control->refused);
    const char *refusal = control->last_refusal.text;
    status_set_text(status, STATUS_OSC_LAST_REFUSAL, *refusal ? refusal : NULL);
    status_set_number(status, STATUS_OSC_WAITING, (double)control->timed_count);
    status_set_number(status, STATUS_OSC_CLIENTS, server_client_count(control->server));
    status_set_number(status, STATUS_OSC_SUBSCRIBERS,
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
    status_set_text(status, STATUS_VERSION, WFS_VERSION);
    status_set_text(status, STATUS_LAYOUT, show_layout(show) ? show_layout(show)->name : "");
    status_set_text(status, STATUS_SCENE,
                    *show_scene(show)->name || !cue ? show_scene(show)->name : cue);
    status_set_number(status, STATUS_SOURCES, show_source_count(show));
    status_set_number(status, STATUS_LIMITED, (double)counters.limited);
    status_set_number(status, STATUS_NONFINITE, (double)counters.nonfinite);
    status_set_number(status, STATUS_BEAM_SHORTAGES, (double)counters.shortages);
    status_set_text(status, STATUS_RECORDING,
                    control->recorder ? recorder_name(control->recorder) : NULL);
    add_osc(status, control);
    status_set(status, STATUS_HINTS, list_hints(control));
    if (control->host.status) {
        control->host.status(control->host.context, status);
    }
    return status;
}
