/* Layout files; docs/layouts.md describes them. */
#pragma once

#include "formats/json.h"
#include "model/layout.h"

/* A prepared layout, for layout_free(). NULL on failure. */
Layout *layout_read(const char *path, Error *error);

/* The same from an open document; `error` is the one that it was opened with. */
Layout *layout_from_json(JsonNode top, Error *error);
