/* Other renderers' layouts, as ours: docs/import.md has the formats and the rules. */
#pragma once

#include "model/layout.h"

#include <cJSON.h>

typedef struct Import Import;

typedef struct {
    void (*note)(const char *line); /* is told each choice and doubt, as a line for the user */
    double rotation;                /* degrees to the left, about the origin */
    double scale;                   /* metres to a unit, in files that name none */
    bool rotated, scaled;           /* the user gave them */
} ImportOptions;

/* NULL without memory. */
Import *import_new(const ImportOptions *options);
void import_free(Import *import);

/* Adds one file, whose contents tell its format. Channels go on from the file before. */
bool import_add(Import *import, const char *bytes, size_t size, const char *file, Error *error);

/* Loudspeakers and subwoofers so far. An XML file may add none: WONDER has one for each renderer,
 * even an idle one. */
int import_count(const Import *import);

/* The layout file, for cJSON_Delete(); NULL without memory. Loudspeakers that make no usable array
 * are still written, so that they can be edited, and a note says why. */
cJSON *import_finish(Import *import);

/* After import_finish(): the prepared layout, or NULL if it is not usable. */
const Layout *import_layout(const Import *import);
