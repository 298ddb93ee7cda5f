/* All that a reload replaces: the config, with the flags laid over it, and its layout. */
#pragma once

#include "binaural/binaural.h"
#include "daemon/flags.h"

typedef struct {
    Config config;
    Layout *layout;
    Hrtf *hrtf; /* NULL without a monitor */
} Setup;

/* Reads and checks the files. NULL on failure. */
Setup *setup_read(const Flags *flags, Error *error);
void setup_free(Setup *setup);
