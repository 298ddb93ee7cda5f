/* What the readers of each imported format share. */
#pragma once

#include "formats/import.h"

#include <libxml/tree.h>

struct Import {
    Layout *found;    /* as read; never prepared */
    Layout *prepared; /* set by import_finish() */
    int channel;      /* the last one used or skipped */
    void (*note)(const char *line);

    /* Of the file being read. */
    const char *file;
    Error *error;
};

#define import_fail(import, line, key, ...)                                                        \
    error_at((import)->error, (import)->file, line, key, __VA_ARGS__)

/* Adds a loudspeaker from `line`. A channel of 0 takes the next. */
bool import_speaker(Import *import, Speaker speaker, bool subwoofer, int line);

/* `text` is UTF-8. */
bool import_csv(Import *import, const char *text);
bool import_xml(Import *import, char *text);

bool import_wonder(Import *import, const xmlNode *root);
bool import_ssr(Import *import, const xmlNode *root);

bool xml_is(const xmlNode *node, const char *name);
/* The first child element of that name. NULL if there is none, or `parent` is NULL. */
const xmlNode *xml_child(const xmlNode *parent, const char *name);
int xml_line(const xmlNode *node);

/* An attribute. One that is absent and not `required` leaves `value`. */
bool xml_number(Import *import, const xmlNode *node, const char *name, bool required,
                double *value);
/* A required attribute that counts loudspeakers. */
bool xml_count(Import *import, const xmlNode *node, const char *name, int least, int *count);
