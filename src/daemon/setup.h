/* All that a reload replaces: the config, with the flags laid over it, and its layout. */
#pragma once

#include "binaural/binaural.h"
#include "daemon/flags.h"
#include "model/scene.h"

typedef struct {
    Config config;
    Layout *layout;
    Hrtf *hrtf;     /* NULL without a monitor */
    Scene *scene;   /* to start with, or NULL. A reload reads it so that the next start can. */
    Error replaces; /* for the last good files: what is wrong with the present ones */
} Setup;

/* Files to read in place of the config, and of the layout and scene that it names. */
typedef struct {
    char config[PATH_MAX], layout[PATH_MAX], scene[PATH_MAX];
} SetupCopies;

/* Reads and checks the files. `copies` may be NULL. NULL on failure. */
Setup *setup_read(const Flags *flags, const SetupCopies *copies, Error *error);
bool setup_read_config(const Flags *flags, const SetupCopies *copies, Config *config, Error *error);
void setup_free(Setup *setup);
