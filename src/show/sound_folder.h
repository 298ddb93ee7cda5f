/* The config's sounds folder. Messages name its files, and can reach no others. */
#pragma once

#include "show/background.h"

bool sound_check_name(const char *name, Error *error);

/* A job that puts the path of the sound of its name into its `result`, as text. If there is none,
 * it still succeeds, and its `note` says why. */
extern const BackgroundKind sound_finding;

/* A job that puts the sorted names of the sound files into its `json`. */
extern const BackgroundKind sound_listing;
