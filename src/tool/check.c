/* wfs check: reads files as the daemon would, and says what they amount to. */
#include "binaural/binaural.h"
#include "engine/engine.h"
#include "formats/config_file.h"
#include "formats/json_write.h"
#include "formats/layout_file.h"
#include "formats/scene_file.h"
#include "formats/text.h"
#include "tool/advice.h"
#include "tool/check_arrays.h"
#include "tool/commands.h"
#include "tool/options.h"
#include "tool/results.h"

#include <stdio.h>

typedef struct {
    const char *config_file, *layout_file, *scene_file;
    int rate;
    Config config;
    bool config_good;
    Layout *layout;
    int latency; /* frames */
    Scene *scene;
    cJSON *errors, *warnings;
} Check;

static void add_error(Check *check, const Error *error)
{
    advise(check->errors, NULL, NULL, "%s", error->text);
}

static void read_config(Check *check)
{
    Error error;
    check->config_good = config_read(check->config_file, &check->config, &error);
    if (!check->config_good) {
        add_error(check, &error);
        check->config = config_default();
        return;
    }
    if (!check->layout_file && *check->config.layout) {
        check->layout_file = check->config.layout;
    }
    if (!check->scene_file && *check->config.scene) {
        check->scene_file = check->config.scene;
    }
    if (!check->layout_file) {
        advise(check->warnings, check->config_file, NULL,
               "no \"layout\"; add one, or start wfsd with --layout");
    }
}

static void read_layout(Check *check)
{
    Error error;
    const Config *config = &check->config;
    const EngineOptions options = {.rate = check->rate,
                                   .sources = 1,
                                   .first_channel = config->first_channel,
                                   .last_channel = config->last_channel,
                                   .ceiling_db = config->ceiling_db,
                                   .kernel = *config->kernel ? config->kernel : NULL};
    Layout *layout = layout_read(check->layout_file, &error);
    Engine *engine = layout ? engine_new(layout, &options, &error) : NULL;
    if (!engine) {
        add_error(check, &error);
        layout_free(layout);
        return;
    }
    check->layout = layout;
    check->latency = engine_info(engine)->latency;
    engine_free(engine);
    advise_on_layout(layout, check->warnings);
}

static void read_monitor(Check *check)
{
    Error error;
    const MonitorConfig *monitor = &check->config.monitor;
    Hrtf *hrtf = hrtf_read(*monitor->hrtf ? monitor->hrtf : NULL, &error);
    if (!hrtf || (check->layout && monitor->has_seat &&
                  !binaural_check_seat(check->layout, monitor->seat, &error))) {
        add_error(check, &error);
    }
    hrtf_free(hrtf);
}

static void read_scene(Check *check)
{
    Error error;
    check->scene = scene_read(check->scene_file, &error);
    if (!check->scene) {
        add_error(check, &error);
        return;
    }
    advise_on_scene(check->scene, check->layout, check->warnings);
    const int needed = scene_source_count(check->scene);
    if (check->config.sources && check->config.sources < needed) {
        advise(check->warnings, check->config_file, NULL,
               "sources: %d, but the scene has a source %d; raise it, or leave it out",
               check->config.sources, needed);
    }
}

static int count_sources(const Scene *scene, bool with_file)
{
    int count = 0;
    for (int i = 0; i < MAX_SOURCES; i++) {
        count += with_file ? scene->sources[i].file != NULL : scene->sources[i].present;
    }
    return count;
}

static cJSON *layout_facts(const Check *check)
{
    const Layout *layout = check->layout;
    const Geometry *geometry = &layout->geometry;
    const struct {
        const char *key;
        double value;
    } numbers[] = {
        {"speakers", layout->speaker_count},
        {"subwoofers", layout->subwoofer_count},
        {"channels", geometry->channels},
        {"runs", geometry->runs},
        {"spacing", geometry->spacing},
        {"widest_spacing", geometry->widest},
        {"aliasing_hz", geometry->aliasing_hz},
        {"speed_of_sound", layout->speed_of_sound},
        {"rate", check->rate},
        {"latency_frames", check->latency},
        {"latency_ms", 1000.0 * check->latency / check->rate},
    };
    cJSON *facts = cJSON_CreateObject();
    bool ok = cJSON_AddStringToObject(facts, "name", layout->name) &&
              cJSON_AddStringToObject(facts, "shape", geometry_shape_name(geometry)) &&
              json_add(facts, "reference", json_from_vector(layout->reference)) &&
              cJSON_AddNumberToObject(facts, "audience_area",
                                      round(100 * audience_area(&layout->audience)) / 100) &&
              json_add(facts, "arrays", arrays_to_json(layout));
    for (size_t i = 0; ok && i < sizeof numbers / sizeof *numbers; i++) {
        ok = cJSON_AddNumberToObject(facts, numbers[i].key, round(numbers[i].value * 1e6) / 1e6);
    }
    return json_if_whole(facts, ok);
}

static cJSON *scene_facts(const Scene *scene)
{
    cJSON *facts = cJSON_CreateObject();
    return json_if_whole(
        facts, cJSON_AddStringToObject(facts, "name", scene->name) &&
                   cJSON_AddNumberToObject(facts, "sources", count_sources(scene, false)) &&
                   cJSON_AddNumberToObject(facts, "files", count_sources(scene, true)) &&
                   cJSON_AddNumberToObject(facts, "events", (double)scene->event_count));
}

static cJSON *report(const Check *check)
{
    cJSON *top = cJSON_CreateObject();
    return json_if_whole(top,
                         cJSON_AddBoolToObject(top, "ok", !check->errors->child) &&
                             (!check->layout || json_add(top, "layout", layout_facts(check))) &&
                             (!check->scene || json_add(top, "scene", scene_facts(check->scene))) &&
                             json_add(top, "warnings", cJSON_Duplicate(check->warnings, true)) &&
                             json_add(top, "errors", cJSON_Duplicate(check->errors, true)));
}

static void print_title(const char *kind, const char *file, const char *name)
{
    char clean[PATH_MAX];
    text_clean(clean, sizeof clean, file);
    printf("%s %s%s%s\n", kind, clean, *name ? ": " : "", name);
}

/* Keeps "-0.00" out of the report. */
static double tidy(double metres)
{
    return fabs(metres) < 0.005 ? 0 : metres;
}

static void print_shape(const Geometry *geometry)
{
    printf("  Shape         %s", geometry_shape_name(geometry));
    printf(geometry->runs > 1 ? " in %d runs\n" : "\n", geometry->runs);
    printf("  Spacing       %.3f m, at most %.3f m\n", geometry->spacing,
           fmax(geometry->widest, geometry->spacing));
    printf("  Aliasing      above %.0f Hz\n", geometry->aliasing_hz);
}

static void print_layout(const Check *check)
{
    const Layout *layout = check->layout;
    const Geometry *geometry = &layout->geometry;
    print_title("Layout", check->layout_file, layout->name);
    printf("  Loudspeakers  %d, on channels up to %d\n", layout->speaker_count, geometry->channels);
    if (layout->subwoofer_count) {
        printf("  Subwoofers    %d, below %g Hz\n", layout->subwoofer_count, layout->crossover_hz);
    }
    if (layout->array_count > 1) {
        arrays_print(layout);
    } else {
        print_shape(geometry);
    }
    printf("  Audience      %.1f square metres\n", audience_area(&layout->audience));
    printf("  Reference     [%.2f, %.2f, %.2f], %.2f to %.2f m from the loudspeakers\n",
           tidy(layout->reference.x), tidy(layout->reference.y), tidy(layout->reference.z),
           geometry->nearest, geometry->farthest);
    printf("  Latency       %.2f ms, or %d frames at %d Hz%s\n",
           1000.0 * check->latency / check->rate, check->latency, check->rate,
           layout->focused ? ", with the pre-delay for focused sources" : "");
}

static void print_text(const Check *check)
{
    if (check->config_good) {
        print_title("Config", check->config_file, "");
    }
    if (check->layout) {
        print_layout(check);
    }
    if (check->scene) {
        print_title("Scene", check->scene_file, check->scene->name);
        printf("  Sources       %d, %d of them from files\n", count_sources(check->scene, false),
               count_sources(check->scene, true));
        if (check->scene->event_count) {
            printf("  Events        %zu\n", check->scene->event_count);
        }
    }
    print_warning_list(check->warnings);
    if (!check->errors->child) {
        puts(check->warnings->child ? "OK, with warnings" : "OK");
    }
}

static int run(Check *check, bool json)
{
    if (check->config_file) {
        read_config(check);
    }
    if (check->layout_file) {
        read_layout(check);
    }
    if (check->config.monitor.on) {
        read_monitor(check);
    }
    if (check->scene_file) {
        read_scene(check);
    }
    if (!json) {
        print_text(check);
    } else if (!print_json(report(check))) {
        return EXIT_FAILED;
    }
    for (const cJSON *line = check->errors->child; line; line = line->next) {
        fprintf(stderr, "wfs: %s\n", line->valuestring);
    }
    return check->errors->child ? EXIT_USAGE : 0;
}

int check_main(int argc, char **argv)
{
    Check check = {.rate = 48000, .config = config_default()};
    bool json = false;
    const Option options[] = {
        {"config", "FILE", "a config, and the layout and scene that it names",
         .text = &check.config_file},
        {"layout", "FILE", "a layout", .text = &check.layout_file},
        {"scene", "FILE", "a scene, and its sound files", .text = &check.scene_file},
        {"rate", "HZ", "the rate to give the latency for (default 48000)", .integer = &check.rate,
         .low = MIN_RATE, .high = MAX_RATE},
        {"json", NULL, "print JSON", .flag = &json},
        {0},
    };
    const Usage usage = {"check", NULL,
                         "Reads files as wfsd would, and reports what they hold and anything\n"
                         "suspicious. The exit status is 2 after an error, and 0 after warnings.",
                         options};
    int status = 0;
    if (!options_parse(&usage, &argc, argv, &status)) {
        return status;
    }
    if (!check.config_file && !check.layout_file && !check.scene_file) {
        fputs("wfs: check needs --config FILE, --layout FILE or --scene FILE\n", stderr);
        return EXIT_USAGE;
    }
    check.errors = cJSON_CreateArray();
    check.warnings = cJSON_CreateArray();
    status = check.errors && check.warnings ? run(&check, json) : EXIT_FAILED;
    cJSON_Delete(check.errors);
    cJSON_Delete(check.warnings);
    scene_free(check.scene);
    layout_free(check.layout);
    return status;
}
