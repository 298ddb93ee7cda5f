#include "tool/options.h"

#include <stdio.h>

int report_error(const Error *error, int status)
{
    fprintf(stderr, "wfs: %s\n", error->text);
    return status;
}

bool options_parse(const Usage *usage, int *argc, char **argv, int *status)
{
    Error error;
    const CommandLineResult result = command_line_parse("wfs", usage, argc, argv, &error);
    *status = result == COMMAND_LINE_BAD ? report_error(&error, EXIT_USAGE) : 0;
    return result == COMMAND_LINE_TAKEN;
}
