#include "model/config.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

Config config_default(void)
{
    return (Config){
        .threads = 1,
        .jack = {.name = "wfsd", .inputs.count = 1, .outputs.count = 1},
        .osc = osc_config_default(),
    };
}

bool channel_range_parse(const char *text, int *first, int *last, Error *error)
{
    char *end = NULL;
    const long low = strtol(text, &end, 10);
    const long high = *end == '-' ? strtol(end + 1, &end, 10) : low;
    if (*end || low < 1 || high < low || high > MAX_CHANNEL) {
        return error_set(error, "\"%.40s\" is not a range of channels from 1 to %d; write 1-64",
                         text, MAX_CHANNEL);
    }
    *first = (int)low;
    *last = (int)high;
    return true;
}

bool client_name_check(const char *name, Error *error)
{
    bool plain = *name && strlen(name) < CLIENT_NAME_BYTES;
    for (const char *c = name; *c; c++) {
        plain = plain && !iscntrl((unsigned char)*c) && *c != ':' && *c != '/';
    }
    return plain || error_set(error,
                              "\"%.80s\" cannot name a JACK client; use 1 to %d characters, "
                              "without \":\" or \"/\"",
                              name, CLIENT_NAME_BYTES - 1);
}
