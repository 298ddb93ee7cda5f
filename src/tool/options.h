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

#include "base/error.h"
#include "model/vec.h"

typedef struct {
    int first, last;
} ChannelRange;

typedef struct {
    const char *name;     /* without the dashes; NULL ends the list */
    const char *argument; /* its value's name in the help; NULL for a flag */
    const char *help;

    /* Set one of these. It keeps its value unless the option is given. */
    bool *flag;
    const char **text;
    int *integer;           /* from `low` to `high` */
    double *number;         /* from `low` to `high` */
    Vec *vector;            /* X,Y[,Z] */
    ChannelRange *channels; /* A-B, or A alone */

    double low, high;
    bool required;
    bool *given; /* if not NULL, set when the option is given */
} Option;

typedef struct {
    const char *command;  /* "render" */
    const char *operands; /* "FILE..."; NULL refuses any */
    const char *summary;  /* a sentence or a paragraph, for the help */
    const Option *options;
} Usage;

/* Takes `--name VALUE` and `--name=VALUE` anywhere before `--`. Other words, negative numbers
 * included, are operands: they end up in argv[1] to argv[*argc - 1]. False if the command should
 * exit with `*status`, after the help, the version or an error has been printed. */
bool options_parse(const Usage *usage, int *argc, char **argv, int *status);

/* Prints "wfs: message" to stderr, and returns `status`. */
int report_error(const Error *error, int status);
