/* The command line of wfsd. */
#pragma once

#include "formats/command_line.h"
#include "model/config.h"

typedef enum {
    FLAG_CONFIG,
    FLAG_LAYOUT,
    FLAG_SCENE,
    FLAG_SOURCES,
    FLAG_NAME,
    FLAG_NO_CONNECT,
    FLAG_OSC,
    FLAG_WEB,
    FLAG_STATE,
    FLAG_THREADS,
    FLAG_CHANNELS,
    FLAG_KERNEL,
    FLAG_COUNT
} Flag;

/* Each flag's value as typed, "" for one that takes none, or NULL. Kept for every reload. */
typedef struct {
    const char *values[FLAG_COUNT];
} Flags;

/* False if the program should exit with `*status`, after the help, the version or an error has
 * been printed. The values point into `argv`. */
bool flags_parse(int argc, char **argv, Flags *flags, int *status);

/* Checks the values and lays them over the config. */
bool flags_apply(const Flags *flags, Config *config, Error *error);
