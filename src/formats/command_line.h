/* The options of `wfsd` and of each `wfs` command, and their --help. */
#pragma once

#include "base/error.h"
#include "model/vec.h"

enum { EXIT_FAILED = 1, EXIT_USAGE = 2 };

typedef struct {
    int first, last;
} ChannelRange;

/* Every value of an option that may be repeated. */
typedef struct {
    const char **values;
    int count, capacity;
} OptionValues;

typedef struct {
    const char *name;     /* without the dashes; NULL ends the list */
    const char *argument; /* its value's name in the help; NULL for a flag */
    const char *help;

    /* Set one of these. It keeps its value unless the option is given. */
    bool *flag;
    const char **text;
    OptionValues *repeated;
    int *integer;           /* from `low` to `high` */
    double *number;         /* from `low` to `high` */
    Vec *vector;            /* X,Y[,Z] */
    ChannelRange *channels; /* A-B, or A alone */

    double low, high;
    bool required;
    bool *given; /* if not NULL, set when the option is given */
} Option;

typedef struct {
    const char *command;  /* "render"; NULL for a program without commands */
    const char *operands; /* "FILE..."; NULL refuses any */
    const char *summary;  /* a sentence or a paragraph, for the help */
    const Option *options;
} Usage;

typedef enum {
    COMMAND_LINE_TAKEN,
    COMMAND_LINE_ANSWERED, /* the help or the version has been printed */
    COMMAND_LINE_BAD,
} CommandLineResult;

/* Takes `--name VALUE` and `--name=VALUE` anywhere before `--`. Other words, negative numbers
 * included, are operands: they end up in argv[1] to argv[*argc - 1]. Texts point into `argv`.
 * For one thread only. */
CommandLineResult command_line_parse(const char *program, const Usage *usage, int *argc,
                                     char **argv, Error *error);

/* Returns how many numbers there are between commas, or 0 if one is bad or too many. */
int command_line_numbers(const char *text, double *numbers, int limit);
