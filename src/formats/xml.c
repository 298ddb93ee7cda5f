#include "formats/xml.h"

#include "formats/text.h"
#include "model/bounds.h"

#include <libxml/parser.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Where errors go. The parser holds it, and then the document. */
typedef struct {
    const char *file;
    Error *error;
    bool failed;
} XmlErrors;

bool xml_is(const xmlNode *node, const char *name)
{
    return node->type == XML_ELEMENT_NODE && strcasecmp((const char *)node->name, name) == 0;
}

const xmlNode *xml_child(const xmlNode *parent, const char *name)
{
    const xmlNode *child = parent ? parent->children : NULL;
    while (child && !xml_is(child, name)) {
        child = child->next;
    }
    return child;
}

int xml_line(const xmlNode *node)
{
    return (int)xmlGetLineNo(node);
}

bool xml_text(const xmlNode *node, const char *name, char *text)
{
    const xmlAttr *attribute = node->properties;
    while (attribute && strcasecmp((const char *)attribute->name, name) != 0) {
        attribute = attribute->next;
    }
    xmlChar *value = attribute ? xmlNodeListGetString(node->doc, attribute->children, 1) : NULL;
    text_clean(text, XML_VALUE_BYTES, value ? (const char *)value : "");
    xmlFree(value);
    return attribute != NULL;
}

bool xml_number(const xmlNode *node, const char *name, bool required, double *value)
{
    const XmlErrors *errors = node->doc->_private;
    char text[XML_VALUE_BYTES];
    Error key;
    error_set(&key, "%.40s.%s", (const char *)node->name, name);
    if (!xml_text(node, name, text)) {
        return !required ||
               error_at(errors->error, errors->file, xml_line(node), key.text, "missing; add it");
    }
    return text_number(text, value) ||
           error_at(errors->error, errors->file, xml_line(node), key.text,
                    "\"%.40s\" is not a number; write it as 1.5", text);
}

bool xml_count(const xmlNode *node, const char *name, int least, int *count)
{
    const XmlErrors *errors = node->doc->_private;
    double number = 0;
    if (!xml_number(node, name, true, &number)) {
        return false;
    }
    if (number < least || number > MAX_SPEAKERS || number != floor(number)) {
        return error_at(errors->error, errors->file, xml_line(node), name,
                        "found %g; use a whole number from %d to the limit of %d loudspeakers",
                        number, least, MAX_SPEAKERS);
    }
    *count = (int)number;
    return true;
}

/* The first error is the cause; the rest follow from it. */
static void on_error(void *context, const xmlError *error)
{
    XmlErrors *errors = ((xmlParserCtxt *)context)->_private;
    if (!errors->failed && error->level >= XML_ERR_ERROR && error->domain != XML_FROM_NAMESPACE) {
        char message[200];
        text_clean(message, sizeof message, error->message ? error->message : "");
        error_at(errors->error, errors->file, error->line, NULL, "broken XML: %s", message);
        errors->failed = true;
    }
}

static void on_entity(void *context, const xmlChar *name, int type, const xmlChar *public_id,
                      const xmlChar *system_id, xmlChar *content)
{
    (void)name, (void)type, (void)public_id, (void)system_id, (void)content;
    xmlParserCtxt *parser = context;
    XmlErrors *errors = parser->_private;
    error_at(errors->error, errors->file, parser->input->line, NULL,
             "entities are not read; write their values in place");
    errors->failed = true;
    xmlStopParser(parser);
}

/* The declaration may name another encoding, and editors leave blank lines before it. */
static void blank_declaration(char *text)
{
    text += strspn(text, " \t\n");
    const char *end = strncmp(text, "<?xml ", 6) == 0 ? strstr(text, "?>") : NULL;
    for (; end && text < end + 2; text++) {
        *text = *text == '\n' ? '\n' : ' ';
    }
}

xmlDoc *xml_parse(char *text, const char *file, Error *error)
{
    XmlErrors *errors = malloc(sizeof *errors);
    xmlParserCtxt *parser = errors ? xmlNewParserCtxt() : NULL;
    if (!parser) {
        free(errors);
        error_at(error, file, 0, NULL, "out of memory");
        return NULL;
    }
    *errors = (XmlErrors){file, error, false};
    parser->_private = errors;
    parser->sax->serror = (xmlStructuredErrorFunc)on_error; /* libxml2 2.12 added the const */
    parser->sax->entityDecl = on_entity;
    parser->sax->externalSubset = NULL;
    blank_declaration(text);
    xmlDoc *document = xmlCtxtReadMemory(parser, text, (int)strlen(text), NULL, "UTF-8",
                                         XML_PARSE_NONET | XML_PARSE_BIG_LINES);
    xmlFreeParserCtxt(parser);
    if (document && xmlDocGetRootElement(document) && !errors->failed) {
        document->_private = errors;
        return document;
    }
    if (!errors->failed) {
        error_at(error, file, 0, NULL, "broken XML");
    }
    xmlFreeDoc(document);
    free(errors);
    return NULL;
}

void xml_close(xmlDoc *document)
{
    if (document) {
        free(document->_private);
        xmlFreeDoc(document);
    }
}
