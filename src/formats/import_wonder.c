/* WONDER's <speakerarray>: straight segments, evenly filled with both ends included. */
#include "formats/import_readers.h"

#include <stdio.h>

static bool read_vector(const xmlNode *segment, const char *prefix, Vec *value)
{
    double parts[3] = {0};
    for (int i = 0; i < 3; i++) {
        char name[16];
        snprintf(name, sizeof name, "%s%c", prefix, "xyz"[i]);
        if (!xml_number(segment, name, i < 2, &parts[i])) {
            return false;
        }
    }
    *value = (Vec){parts[0], parts[1], parts[2]};
    return true;
}

static bool read_segment(Import *import, const xmlNode *segment)
{
    int count = 0;
    Vec start = {0};
    Vec end = {0};
    Speaker speaker = {0};
    bool ok = xml_count(segment, "numspeak", 1, &count) && read_vector(segment, "start", &start) &&
              read_vector(segment, "end", &end) && read_vector(segment, "normal", &speaker.facing);
    for (int i = 0; ok && i < count; i++) {
        speaker.position = vec_mix(start, end, count > 1 ? (double)i / (count - 1) : 0);
        ok = import_speaker(import, speaker, false, xml_line(segment));
    }
    return ok;
}

bool import_wonder(Import *import, const xmlNode *root)
{
    import->in_metres = true;
    import->from_wonder = true;
    bool ok = true;
    for (const xmlNode *node = root->children; ok && node; node = node->next) {
        if (xml_is(node, "segment")) {
            ok = read_segment(import, node);
        } else if (node->type == XML_ELEMENT_NODE) {
            ok = import_fail(import, xml_line(node), NULL, "unknown <%.40s>; expected <segment>",
                             (const char *)node->name);
        }
    }
    return ok;
}
