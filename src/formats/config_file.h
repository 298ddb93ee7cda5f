/* Config files; docs/daemon.md describes them. */
#pragma once

#include "formats/json.h"
#include "model/config.h"

/* Fills `config` with the defaults and what the file says, with file names made absolute. The
 * files that it names are not opened. On failure `config` holds nothing of use. */
bool config_read(const char *path, Config *config, Error *error);

/* The same from an open document, whose Error reports a failure. */
bool config_from_json(JsonNode top, Config *config);
