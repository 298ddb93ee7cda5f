#include "web/metrics.h"

#include "osc/status_fields.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void declare(FILE *out, const char *name, const char *type, const char *help)
{
    fprintf(out, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
}

static void print_metric(FILE *out, const char *name, const char *type, const char *help,
                         double value)
{
    declare(out, name, type, help);
    fprintf(out, "%s %.15g\n", name, value);
}

static void print_status(FILE *out, const cJSON *status)
{
    for (int field = 0; field < STATUS_FIELD_COUNT; field++) {
        const StatusFieldInfo *info = &status_fields[field];
        const cJSON *item = status_get(status, field);
        if (info->metric && item) {
            print_metric(out, info->metric, strstr(info->metric, "_total") ? "counter" : "gauge",
                         info->help, cJSON_IsNumber(item) ? item->valuedouble : cJSON_IsTrue(item));
        }
    }
}

static void print_channels(FILE *out, const Engine *engine, const Speaker *speakers, int count)
{
    for (int i = 0; i < count; i++) {
        fprintf(out, "wfsd_channel_peak{channel=\"%d\"} %.4g\n", speakers[i].channel,
                engine_channel_level(engine, speakers[i].channel));
    }
}

static void print_meters(FILE *out, const Show *show, const Engine *engine)
{
    declare(out, "wfsd_source_peak", "gauge", "Falling peak after gain and mute; 1 is full scale.");
    for (int id = 1; id <= show_source_count(show); id++) {
        fprintf(out, "wfsd_source_peak{source=\"%d\"} %.4g\n", id, engine_source(engine, id).level);
    }
    const Layout *layout = show_layout(show);
    declare(out, "wfsd_channel_peak", "gauge", "Falling peak of an output; 1 is full scale.");
    print_channels(out, engine, layout->speakers, layout->speaker_count);
    print_channels(out, engine, layout->subwoofers, layout->subwoofer_count);
}

char *metrics_text(const Show *show, const Control *control)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out) {
        return NULL;
    }
    declare(out, "wfsd_build_info", "gauge", "Always 1; the label gives the version.");
    fputs("wfsd_build_info{version=\"" WFS_VERSION "\"} 1\n", out);

    cJSON *status = control_status(control);
    print_status(out, status);
    print_metric(out, "wfsd_master_muted", "gauge", "1 while the master is muted.",
                 show_master(show).mute);
    if (show_engine(show)) {
        print_meters(out, show, show_engine(show));
    }
    const bool complete = status && !ferror(out);
    cJSON_Delete(status);
    if (fclose(out) != 0 || !complete) {
        free(text);
        return NULL;
    }
    return text;
}
