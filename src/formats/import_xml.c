/* Parses XML without ever loading a DTD or an entity, and hands it to the reader of its format. */
#include "formats/import_parts.h"
#include "formats/text.h"

#include <libxml/parser.h>
#include <string.h>

typedef struct {
    Import *import;
    bool failed;
} Parse;

bool xml_is(const xmlNode *node, const char *name)
{
    return node->type == XML_ELEMENT_NODE && strcmp((const char *)node->name, name) == 0;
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

bool xml_number(Import *import, const xmlNode *node, const char *name, bool required, double *value)
{
    Error key;
    error_set(&key, "%.40s.%s", (const char *)node->name, name);
    char *text = (char *)xmlGetProp(node, (const xmlChar *)name);
    if (!text) {
        return !required || import_fail(import, xml_line(node), key.text, "missing; add it");
    }
    const bool ok =
        text_number(text, value) || import_fail(import, xml_line(node), key.text,
                                                "\"%.40s\" is not a number; write it as 1.5", text);
    xmlFree(text);
    return ok;
}

bool xml_count(Import *import, const xmlNode *node, const char *name, int least, int *count)
{
    double number = 0;
    if (!xml_number(import, node, name, true, &number)) {
        return false;
    }
    if (number < least || number > MAX_SPEAKERS || number != floor(number)) {
        return import_fail(import, xml_line(node), name,
                           "found %g; use a whole number from %d to the limit of %d loudspeakers",
                           number, least, MAX_SPEAKERS);
    }
    *count = (int)number;
    return true;
}

/* The first error is the cause; the rest follow from it. */
static void on_error(void *context, const xmlError *error)
{
    Parse *parse = ((xmlParserCtxt *)context)->_private;
    if (!parse->failed && error->level >= XML_ERR_ERROR && error->domain != XML_FROM_NAMESPACE) {
        char message[200];
        text_clean(message, sizeof message, error->message ? error->message : "");
        parse->failed = !import_fail(parse->import, error->line, NULL, "broken XML: %s", message);
    }
}

static void on_entity(void *context, const xmlChar *name, int type, const xmlChar *public_id,
                      const xmlChar *system_id, xmlChar *content)
{
    (void)name, (void)type, (void)public_id, (void)system_id, (void)content;
    xmlParserCtxt *parser = context;
    Parse *parse = parser->_private;
    parse->failed = !import_fail(parse->import, parser->input->line, NULL,
                                 "entities are not read; write their values in place");
    xmlStopParser(parser);
}

/* The text is UTF-8 by now, whatever it declares, and editors leave blank lines before this. */
static void blank_declaration(char *text)
{
    text += strspn(text, " \t\n");
    const char *end = strncmp(text, "<?xml ", 6) == 0 ? strstr(text, "?>") : NULL;
    for (; end && text < end + 2; text++) {
        *text = *text == '\n' ? '\n' : ' ';
    }
}

static bool read_root(Import *import, const xmlNode *root)
{
    if (xml_is(root, "speakerarray")) {
        return import_wonder(import, root);
    }
    if (xml_is(root, "reproduction_setup") || xml_child(root, "reproduction_setup")) {
        return import_ssr(import, root);
    }
    return import_fail(import, xml_line(root), NULL,
                       "<%.40s> holds no layout; expected WONDER's <speakerarray> or SSR's "
                       "<reproduction_setup>",
                       (const char *)root->name);
}

bool import_xml(Import *import, char *text)
{
    xmlParserCtxt *parser = xmlNewParserCtxt();
    if (!parser) {
        return import_fail(import, 0, NULL, "out of memory");
    }
    Parse parse = {import, false};
    parser->_private = &parse;
    parser->sax->serror = (xmlStructuredErrorFunc)on_error; /* libxml2 2.12 added the const */
    parser->sax->entityDecl = on_entity;
    parser->sax->externalSubset = NULL;
    blank_declaration(text);
    xmlDoc *document = xmlCtxtReadMemory(parser, text, (int)strlen(text), NULL, "UTF-8",
                                         XML_PARSE_NONET | XML_PARSE_BIG_LINES);
    const xmlNode *root = document ? xmlDocGetRootElement(document) : NULL;
    const bool ok = !parse.failed &&
                    (root ? read_root(import, root) : import_fail(import, 0, NULL, "broken XML"));
    xmlFreeDoc(document);
    xmlFreeParserCtxt(parser);
    return ok;
}
