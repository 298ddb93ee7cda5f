/* The one table of the status: where each field stands in its JSON, and its name in /metrics. */
#pragma once

#include <cjson/cJSON.h>
#include <stdbool.h>

typedef enum {
    STATUS_VERSION,
    STATUS_STATE,
    STATUS_LAYOUT,
    STATUS_SCENE,
    STATUS_SOURCES,
    STATUS_RECORDING,
    STATUS_HINTS,
    STATUS_LAST_ERROR,
    STATUS_LAST_GOOD_FILES,
    STATUS_LOAD,
    STATUS_WORST_BLOCK,
    STATUS_OVERLOAD_NEAR,
    STATUS_XRUNS,
    STATUS_RELOADS,
    STATUS_LIMITED,
    STATUS_NONFINITE,
    STATUS_BEAM_SHORTAGES,
    STATUS_OSC_RECEIVED,
    STATUS_OSC_REFUSED,
    STATUS_OSC_LAST_REFUSAL,
    STATUS_OSC_WAITING,
    STATUS_OSC_CLIENTS,
    STATUS_OSC_SUBSCRIBERS,
    STATUS_JACK_CONNECTED,
    STATUS_JACK_NAME,
    STATUS_JACK_CONNECTIONS,
    STATUS_JACK_RATE,
    STATUS_JACK_PERIOD,
    STATUS_JACK_OUTPUTS,
    STATUS_ENGINE_RATE,
    STATUS_ENGINE_FIRST_CHANNEL,
    STATUS_ENGINE_CHANNELS,
    STATUS_ENGINE_LATENCY,
    STATUS_ENGINE_THREADS,
    STATUS_ENGINE_KERNEL,
    STATUS_ENGINE_FRAMES,
    STATUS_CLUSTER_STATE,
    STATUS_CLUSTER_PORTS,
    STATUS_CLUSTER_DEFERRED,
    STATUS_CLUSTER_JOINS,
    STATUS_FIELD_COUNT
} StatusField;

typedef struct {
    const char *group; /* NULL at the top */
    const char *key;
    const char *metric; /* NULL if it has none. Only a counter's name ends in _total */
    const char *help;   /* of the metric */
} StatusFieldInfo;

extern const StatusFieldInfo status_fields[STATUS_FIELD_COUNT];

/* Takes over the value. A field that is never set, or that finds no memory, is left out. */
void status_set(cJSON *status, StatusField field, cJSON *value);
void status_set_number(cJSON *status, StatusField field, double number);
void status_set_flag(cJSON *status, StatusField field, bool flag);

/* NULL gives JSON's null. */
void status_set_text(cJSON *status, StatusField field, const char *text);

/* NULL if it was left out. */
const cJSON *status_get(const cJSON *status, StatusField field);
