#include "osc/status_fields.h"

#include "formats/json_write.h"

const StatusFieldInfo status_fields[STATUS_FIELD_COUNT] = {
    [STATUS_VERSION] = {.key = "version"},
    [STATUS_STATE] = {.key = "state"},
    [STATUS_LAYOUT] = {.key = "layout"},
    [STATUS_SCENE] = {.key = "scene"},
    [STATUS_SOURCES] = {NULL, "sources", "wfsd_sources", "Source inputs."},
    [STATUS_RECORDING] = {.key = "recording"},
    [STATUS_HINTS] = {.key = "hints"},
    [STATUS_LAST_ERROR] = {.key = "last_error"},
    [STATUS_LAST_GOOD_FILES] = {.key = "last_good_files"},
    [STATUS_LOAD] = {NULL, "load_percent", "wfsd_load_percent", "JACK's DSP load."},
    [STATUS_WORST_BLOCK] = {NULL, "worst_block", "wfsd_worst_block_percent",
                            "wfsd's longest block in the last 5 s, as a share of the period."},
    [STATUS_OVERLOAD_NEAR] = {NULL, "overload_near", "wfsd_overload_near",
                              "1 while the longest block takes 80% of the period or more."},
    [STATUS_XRUNS] = {NULL, "xruns", "wfsd_xruns_total", "Periods that JACK missed."},
    [STATUS_RELOADS] = {NULL, "reloads", "wfsd_reloads_total", "Reloads of the configuration."},
    [STATUS_LIMITED] = {NULL, "limited", "wfsd_limited_frames_total",
                        "Frames in which a limiter held a channel down, summed over channels."},
    [STATUS_NONFINITE] = {NULL, "nonfinite", "wfsd_nonfinite_samples_total",
                          "Input samples replaced by silence."},
    [STATUS_BEAM_SHORTAGES] = {.key = "beam_shortages"},
    [STATUS_OSC_RECEIVED] = {"osc", "received", "wfsd_osc_received_total",
                             "Control messages received."},
    [STATUS_OSC_REFUSED] = {"osc", "refused", "wfsd_osc_refused_total",
                            "Control messages refused."},
    [STATUS_OSC_LAST_REFUSAL] = {"osc", .key = "last_refusal"},
    [STATUS_OSC_WAITING] = {"osc", .key = "waiting"},
    [STATUS_OSC_CLIENTS] = {"osc", .key = "clients"},
    [STATUS_OSC_SUBSCRIBERS] = {"osc", .key = "subscribers"},
    [STATUS_JACK_CONNECTED] = {"jack", "connected", "wfsd_jack_connected",
                               "1 while connected to JACK."},
    [STATUS_JACK_NAME] = {"jack", .key = "name"},
    [STATUS_JACK_CONNECTIONS] = {"jack", .key = "connections"},
    [STATUS_JACK_RATE] = {"jack", .key = "rate"},
    [STATUS_JACK_PERIOD] = {"jack", .key = "period"},
    [STATUS_JACK_OUTPUTS] = {"jack", .key = "connected_outputs"},
    [STATUS_ENGINE_RATE] = {"engine", .key = "rate"},
    [STATUS_ENGINE_FIRST_CHANNEL] = {"engine", .key = "first_channel"},
    [STATUS_ENGINE_CHANNELS] = {"engine", .key = "channels"},
    [STATUS_ENGINE_LATENCY] = {"engine", .key = "latency_frames"},
    [STATUS_ENGINE_THREADS] = {"engine", .key = "threads"},
    [STATUS_ENGINE_KERNEL] = {"engine", .key = "kernel"},
    [STATUS_ENGINE_FRAMES] = {"engine", "frames", "wfsd_frames_total",
                              "Frames rendered by the present engine."},
    [STATUS_CLUSTER_STATE] = {"cluster", .key = "state"},
    [STATUS_CLUSTER_PORTS] = {"cluster", .key = "ports"},
    [STATUS_CLUSTER_DEFERRED] = {"cluster", .key = "deferred"},
    [STATUS_CLUSTER_JOINS] = {"cluster", .key = "joins"},
};

void status_set(cJSON *status, StatusField field, cJSON *value)
{
    const char *name = status_fields[field].group;
    cJSON *group = name ? cJSON_GetObjectItemCaseSensitive(status, name) : status;
    json_add(group ? group : cJSON_AddObjectToObject(status, name), status_fields[field].key,
             value);
}

void status_set_number(cJSON *status, StatusField field, double number)
{
    status_set(status, field, cJSON_CreateNumber(number));
}

void status_set_flag(cJSON *status, StatusField field, bool flag)
{
    status_set(status, field, cJSON_CreateBool(flag));
}

void status_set_text(cJSON *status, StatusField field, const char *text)
{
    status_set(status, field, text ? cJSON_CreateString(text) : cJSON_CreateNull());
}

const cJSON *status_get(const cJSON *status, StatusField field)
{
    const char *name = status_fields[field].group;
    const cJSON *group = name ? cJSON_GetObjectItemCaseSensitive(status, name) : status;
    return cJSON_GetObjectItemCaseSensitive(group, status_fields[field].key);
}
