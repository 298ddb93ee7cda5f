/* wfs drive: each loudspeaker's delay and gain for one position. */
#include "drive/preview.h"
#include "formats/json_write.h"
#include "formats/layout_file.h"
#include "model/units.h"
#include "tool/commands.h"
#include "tool/options.h"
#include "tool/plot_values.h"
#include "tool/results.h"

#include <stdio.h>
#include <stdlib.h>

static const char *kind_name(const Preview *preview)
{
    return preview->focus <= 0 ? "behind" : (preview->focus >= 1 ? "focused" : "crossing");
}

static double band_hz(int band)
{
    return ldexp(31.25, band);
}

static cJSON *speaker_to_json(const Layout *layout, const Preview *preview, int index)
{
    cJSON *entry = cJSON_CreateObject();
    const Speaker *speaker = &layout->speakers[index];
    const bool ok = cJSON_AddNumberToObject(entry, "channel", speaker->channel) &&
                    json_add(entry, "position", json_from_vector(speaker->position)) &&
                    cJSON_AddNumberToObject(entry, "delay_ms", 1000 * preview->delay[index]) &&
                    cJSON_AddNumberToObject(entry, "gain", preview->gain[index]) &&
                    cJSON_AddBoolToObject(entry, "active", preview->gain[index] != 0);
    return json_if_whole(entry, ok);
}

static cJSON *to_json(const Layout *layout, Vec position, const Preview *preview)
{
    cJSON *top = cJSON_CreateObject();
    bool ok = json_add(top, "position", json_from_vector(position)) &&
              cJSON_AddStringToObject(top, "kind", kind_name(preview)) &&
              cJSON_AddNumberToObject(top, "nearest", preview->nearest);
    cJSON *bands = cJSON_AddArrayToObject(top, "prefilter");
    for (int i = 0; ok && i < PREVIEW_BANDS; i++) {
        cJSON *band = cJSON_CreateObject();
        ok = json_add(bands, NULL, band) &&
             cJSON_AddNumberToObject(band, "frequency", band_hz(i)) &&
             cJSON_AddNumberToObject(band, "gain_db", preview->prefilter_db[i]);
    }
    cJSON *speakers = cJSON_AddArrayToObject(top, "speakers");
    for (int i = 0; ok && i < layout->speaker_count; i++) {
        ok = json_add(speakers, NULL, speaker_to_json(layout, preview, i));
    }
    return json_if_whole(top, ok);
}

static void print_table(const Layout *layout, Vec position, const Preview *preview)
{
    printf("# Source at [%g, %g, %g]: %s", position.x, position.y, position.z, kind_name(preview));
    if (preview->nearest >= 0.005) {
        printf(", %.0f%% from the nearest loudspeakers", 100 * preview->nearest);
    }
    printf("\n# Pre-filter, dB at octaves from %g to %g Hz:", band_hz(0),
           band_hz(PREVIEW_BANDS - 1));
    for (int i = 0; i < PREVIEW_BANDS; i++) {
        printf(" %.1f", preview->prefilter_db[i]);
    }
    printf("\n%7s %8s %8s %8s %9s %9s %8s\n", "channel", "x", "y", "z", "delay_ms", "gain",
           "gain_db");
    for (int i = 0; i < layout->speaker_count; i++) {
        const Speaker *speaker = &layout->speakers[i];
        printf("%7d %8.3f %8.3f %8.3f ", speaker->channel, speaker->position.x, speaker->position.y,
               speaker->position.z);
        if (preview->gain[i] != 0) {
            printf("%9.3f %9.6f %8.1f\n", 1000 * preview->delay[i], preview->gain[i],
                   db_from_gain(fabs(preview->gain[i])));
        } else {
            printf("%9s %9s %8s\n", "-", "0", "-");
        }
    }
}

static int show(const Layout *layout, const Source *source, bool json)
{
    const Acoustics acoustics = acoustics_default();
    Preview *preview = malloc(sizeof *preview);
    bool ok = preview && preview_source(layout, &acoustics, source, NULL, preview);
    if (!ok) {
        fputs("wfs: out of memory\n", stderr);
    } else if (json) {
        ok = print_json(to_json(layout, source->position, preview));
    } else {
        print_table(layout, source->position, preview);
    }
    free(preview);
    return ok ? 0 : EXIT_FAILED;
}

int drive_main(int argc, char **argv)
{
    const char *file = NULL;
    Source source = source_default();
    const char *method = "wfs";
    bool json = false;
    const Option options[] = {
        {"layout", "FILE", "the venue", .text = &file, .required = true},
        {"position", "X,Y[,Z]", "of the source, in metres", .vector = &source.position,
         .required = true},
        {"method", "NAME", "show this method's first beam (default wfs)", .text = &method},
        {"json", NULL, "print JSON", .flag = &json},
        {0},
    };
    const Usage usage = {"drive", NULL,
                         "Shows each loudspeaker's delay and gain for a standing point source,\n"
                         "before calibration and under the default distance law.",
                         options};
    int status = 0;
    if (!options_parse(&usage, &argc, argv, &status)) {
        return status;
    }
    Error error;
    Layout *layout = layout_read(file, &error);
    const bool ok = layout && plot_set_key(&source, "method", method, &error) &&
                    preview_method_suits(layout, source.method, &error);
    status = ok ? show(layout, &source, json) : report_error(&error, EXIT_USAGE);
    layout_free(layout);
    return status;
}
