#include "daemon/setup.h"

#include "dsp/kernel.h"
#include "formats/config_file.h"
#include "formats/file_name.h"
#include "formats/layout_file.h"
#include "formats/text.h"

#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>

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

static bool read_config(const Flags *flags, Config *config, Error *error)
{
    const char *file = flags->values[FLAG_CONFIG];
    *config = config_default();
    if ((file && !config_read(file, config, error)) || !flags_apply(flags, config, error)) {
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

Setup *setup_read(const Flags *flags, Error *error)
{
    Setup *setup = calloc(1, sizeof *setup);
    if (!setup) {
        error_set(error, "out of memory");
        return NULL;
    }
    if (read_config(flags, &setup->config, error)) {
        setup->layout = layout_read(setup->config.layout, error);
    }
    if (!setup->layout || !check_share(setup, error) ||
        !check_kernel(setup->config.kernel, error) || !check_role(&setup->config, error) ||
        !read_hrtf(setup, error)) {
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
        free(setup);
    }
}
