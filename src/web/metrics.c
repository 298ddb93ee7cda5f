#include "web/metrics.h"

#include <stdio.h>
#include <stdlib.h>

/* Numbers and flags of the status. One that the status lacks is left out. */
static const struct {
    const char *name, *type;
    const char *group, *key; /* `group` is NULL at the top of the status */
    const char *help;
} metrics[] = {
    {"wfsd_jack_connected", "gauge", "jack", "connected", "1 while connected to JACK."},
    {"wfsd_load_percent", "gauge", NULL, "load_percent", "JACK's DSP load."},
    {"wfsd_worst_block_percent", "gauge", NULL, "worst_block",
     "wfsd's longest block in the last 5 s, as a share of the period."},
    {"wfsd_overload_near", "gauge", NULL, "overload_near", "1 while that is 80% or more."},
    {"wfsd_xruns_total", "counter", NULL, "xruns", "Periods that JACK missed."},
    {"wfsd_frames_total", "counter", "engine", "frames", "Frames rendered by the present engine."},
    {"wfsd_reloads_total", "counter", NULL, "reloads", "Reloads of the configuration."},
    {"wfsd_sources", "gauge", NULL, "sources", "Source inputs."},
    {"wfsd_limited_frames_total", "counter", NULL, "limited",
     "Frames in which a limiter held a channel down, summed over channels."},
    {"wfsd_nonfinite_samples_total", "counter", NULL, "nonfinite",
     "Input samples replaced by silence."},
    {"wfsd_osc_received_total", "counter", "osc", "received", "Control messages received."},
    {"wfsd_osc_refused_total", "counter", "osc", "refused", "Control messages refused."},
};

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
    for (size_t i = 0; i < sizeof metrics / sizeof *metrics; i++) {
        const cJSON *group =
            metrics[i].group ? cJSON_GetObjectItemCaseSensitive(status, metrics[i].group) : status;
        const cJSON *item = cJSON_GetObjectItemCaseSensitive(group, metrics[i].key);
        if (cJSON_IsNumber(item) || cJSON_IsBool(item)) {
            print_metric(out, metrics[i].name, metrics[i].type, metrics[i].help,
                         cJSON_IsNumber(item) ? item->valuedouble : cJSON_IsTrue(item));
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
