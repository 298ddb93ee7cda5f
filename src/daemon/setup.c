#include "daemon/setup.h"

#include "dsp/kernel.h"
#include "formats/config_file.h"
#include "formats/file_name.h"
#include "formats/layout_file.h"
#include "formats/scene_file.h"
#include "formats/text.h"

#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

/* Without a folder of their own, cues lie beside the first scene. */
static void choose_scenes_folder(Config *config)
{
    if (*config->osc.scenes || !*config->scene) {
        return;
    }
    char *scene = file_name_resolve(NULL, config->scene);
    if (scene) {
        snprintf(config->osc.scenes, sizeof config->osc.scenes, "%s", dirname(scene));
    }
    free(scene);
}

/* Names inside a copy are relative to the original. */
static JsonDocument *open_either(const char *original, const char *copy, Error *error)
{
    size_t size = 0;
    char *bytes = text_load(copy ? copy : original, &size, error);
    JsonDocument *document = bytes ? json_parse(bytes, size, original, error) : NULL;
    free(bytes);
    return document;
}

static bool read_config_file(const char *file, const char *copy, Config *config, Error *error)
{
    JsonDocument *document = open_either(file, copy, error);
    if (!document) {
        return false;
    }
    const bool valid = config_from_json(json_root(document), config);
    json_close(document);
    return valid;
}

bool setup_read_config(const Flags *flags, const SetupCopies *copies, Config *config, Error *error)
{
    const char *file = flags->values[FLAG_CONFIG];
    *config = config_default();
    if ((file && !read_config_file(file, copies ? copies->config : NULL, config, error)) ||
        !flags_apply(flags, config, error)) {
        return false;
    }
    choose_scenes_folder(config);
    return *config->layout ||
           error_at(error, file, 0, NULL,
                    "no layout; give --layout FILE, or \"layout\" in a --config file");
}

static bool check_share(const Setup *setup, Error *error)
{
    const Config *config = &setup->config;
    const int channels = setup->layout->geometry.channels;
    return config->last_channel <= channels ||
           error_set(error, "channels %d-%d: %s ends at channel %d; choose a range within that",
                     config->first_channel, config->last_channel, config->layout, channels);
}

/* The engine would refuse it too, but only once JACK is there. */
static bool check_kernel(const char *name, Error *error)
{
    if (!*name || kernel_find(name)) {
        return true;
    }
    const char *usable[8] = {0};
    size_t count = 0;
    for (int i = 0; i < kernel_count && count + 1 < sizeof usable / sizeof *usable; i++) {
        if (kernels[i].runs_here()) {
            usable[count++] = kernels[i].name;
        }
    }
    char choices[128];
    text_join(choices, sizeof choices, usable);
    return error_set(error, "this CPU runs no kernel \"%s\"; choose %s", name, choices);
}

static bool check_role(const Config *config, Error *error)
{
    return config->cluster.role != ROLE_FOLLOWER || !(*config->scene || *config->state) ||
           error_set(error, "a follower has its show from the leader; give it no scene or state");
}

static bool read_hrtf(Setup *setup, Error *error)
{
    const MonitorConfig *monitor = &setup->config.monitor;
    if (!monitor->on) {
        return true;
    }
    setup->hrtf = hrtf_read(*monitor->hrtf ? monitor->hrtf : NULL, error);
    return setup->hrtf &&
           (!monitor->has_seat || binaural_check_seat(setup->layout, monitor->seat, error));
}

static bool read_scene(Setup *setup, const char *copy, Error *error)
{
    const Config *config = &setup->config;
    if (!*config->scene) {
        return true;
    }
    JsonDocument *document = open_either(config->scene, copy, error);
    if (document) {
        setup->scene = scene_from_json(json_root(document));
        json_close(document);
    }
    if (!setup->scene) {
        return false;
    }
    const int needed = scene_source_count(setup->scene);
    return !config->sources || needed <= config->sources ||
           error_set(error, "%s has source %d, but only %d sources are asked for; ask for more",
                     config->scene, needed, config->sources);
}

static bool check_state(const char *path, Error *error)
{
    struct stat about;
    return stat(path, &about) != 0 || S_ISREG(about.st_mode) ||
           error_set(error, "%s: the state needs an ordinary file; name one", path);
}

/* An HRTF is too large to copy, and the loudspeakers must not stay silent for want of it. */
static bool do_without_monitor(Setup *setup)
{
    hrtf_free(setup->hrtf);
    setup->hrtf = NULL;
    setup->config.monitor.on = false;
    return true;
}

/* Nor for want of a file that the first scene names, as a bed does its layout. */
static bool do_without_scene(Setup *setup)
{
    scene_free(setup->scene);
    setup->scene = NULL;
    return true;
}

Setup *setup_read(const Flags *flags, const SetupCopies *copies, Error *error)
{
    Setup *setup = calloc(1, sizeof *setup);
    if (!setup) {
        error_set(error, "out of memory");
        return NULL;
    }
    const Config *config = &setup->config;
    if (setup_read_config(flags, copies, &setup->config, error)) {
        setup->layout = layout_read(copies ? copies->layout : config->layout, error);
    }
    if (!setup->layout || !check_share(setup, error) || !check_kernel(config->kernel, error) ||
        !check_role(config, error) || !check_state(config->state, error) ||
        !(read_scene(setup, copies ? copies->scene : NULL, error) ||
          (copies && do_without_scene(setup))) ||
        !(read_hrtf(setup, error) || (copies && do_without_monitor(setup)))) {
        setup_free(setup);
        return NULL;
    }
    return setup;
}

void setup_free(Setup *setup)
{
    if (setup) {
        layout_free(setup->layout);
        hrtf_free(setup->hrtf);
        scene_free(setup->scene);
        free(setup);
    }
}
