/* The command line of a `wfs` command, and its --help.
 *
 *     const Option options[] = {
 *         {"layout", "FILE", "the venue", .text = &layout, .required = true},
 *         {"threads", "N", "threads to use", .integer = &threads, .low = 1, .high = MAX_THREADS},
 *         {"json", NULL, "print JSON", .flag = &json},
 *         {0},
 *     };
 *     const Usage usage = {"check", NULL, "Checks a layout.", options};
 *     int status = 0;
 *     if (!options_parse(&usage, &argc, argv, &status)) {
 *         return status;
 *     }
 */
#pragma once

#include "formats/command_line.h"

/* As command_line_parse(). False if the command should exit with `*status`, after the help, the
 * version or an error has been printed. */
bool options_parse(const Usage *usage, int *argc, char **argv, int *status);

/* Prints "wfs: message" to stderr, and returns `status`. */
int report_error(const Error *error, int status);
