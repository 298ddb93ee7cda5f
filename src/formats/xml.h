/* Reads XML without ever loading a DTD or an entity. Names match in any letter case.
 * Every function that returns false has filled the Error that the document was parsed with. */
#pragma once

#include "base/error.h"

#include <libxml/tree.h>

enum { XML_VALUE_BYTES = 128 };

/* `text` is UTF-8, whatever it declares, and is altered. `file` and `error` outlive the document.
 * A document has a root. NULL on failure. */
xmlDoc *xml_parse(char *text, const char *file, Error *error);
void xml_close(xmlDoc *document);

bool xml_is(const xmlNode *node, const char *name);

/* The first child element of that name. NULL if there is none, or `parent` is NULL. */
const xmlNode *xml_child(const xmlNode *parent, const char *name);

int xml_line(const xmlNode *node);

/* Copies an attribute, cut to XML_VALUE_BYTES. False, with no error and "", if it is absent. */
bool xml_text(const xmlNode *node, const char *name, char *text);

/* An attribute. One that is absent and not `required` leaves `value`. */
bool xml_number(const xmlNode *node, const char *name, bool required, double *value);

/* A required attribute that counts loudspeakers. */
bool xml_count(const xmlNode *node, const char *name, int least, int *count);
