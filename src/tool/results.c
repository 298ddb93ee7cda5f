#include "tool/results.h"

#include "formats/json_write.h"

#include <stdio.h>
#include <stdlib.h>

bool print_json(cJSON *value)
{
    char *text = json_format(value);
    cJSON_Delete(value);
    if (!text) {
        fputs("wfs: out of memory\n", stderr);
        return false;
    }
    fputs(text, stdout);
    free(text);
    return true;
}

void print_warning_list(const cJSON *warnings)
{
    fflush(stdout); /* keeps the order when both streams go to one place */
    for (const cJSON *line = warnings ? warnings->child : NULL; line; line = line->next) {
        fprintf(stderr, "wfs: warning: %s\n", line->valuestring);
    }
}
