/* Checks on the names of the files that a command is to write. */
#pragma once

#include "model/layout.h"

/* Refuses a name that promises another sound format. */
bool output_name_is_wav(const char *out, Error *error);

/* Refuses `out` if it is the same file as `input`, which may be NULL. */
bool output_name_differs(const char *out, const char *input, Error *error);

/* The same for a layout's file and its FIRs. */
bool output_name_spares_layout(const char *out, const Layout *layout, Error *error);

/* Refuses a place where no file can be made, before long work is spent on it. */
bool output_name_is_writable(const char *out, Error *error);
