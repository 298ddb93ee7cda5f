/* What to tell a user whose sound server has no room for another port. */
#pragma once

#include <string.h>

/* `version` is jack_get_version_string(). */
static inline const char *port_advice(const char *version)
{
    return strstr(version, "PipeWire") ? "raise jack.max-client-ports in PipeWire's jack.conf"
                                       : "raise jackd's --port-max";
}
