/* The reader of each imported format. Each adds what it finds with import_speaker(). */
#pragma once

#include "formats/import_parts.h"
#include "formats/json.h"
#include "formats/xml.h"

/* `text` is UTF-8. */
bool import_csv(Import *import, const char *text);

bool import_iem(Import *import, JsonNode top);

bool import_spatgris(Import *import, const xmlNode *root);
bool import_ssr(Import *import, const xmlNode *root);
bool import_wonder(Import *import, const xmlNode *root);
