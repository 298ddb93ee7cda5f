/* The SoundScape Renderer's <reproduction_setup>. Its front is +x, and its reference the origin. */
#include "formats/import_readers.h"
#include "formats/text.h"
#include "model/units.h"

#include <strings.h>

/* Turned to our axes. SSR's azimuths then mean what ours do. */
typedef struct {
    Vec position;
    double azimuth;
} SsrPose;

static bool missing(Import *import, const xmlNode *parent, const char *what)
{
    return import_fail(import, xml_line(parent), (const char *)parent->name, "it needs %s", what);
}

static bool read_position(Import *import, const xmlNode *parent, Vec *position)
{
    const xmlNode *node = xml_child(parent, "position");
    if (!node) {
        return missing(import, parent, "a <position>");
    }
    Vec read = {0};
    const bool ok = xml_number(node, "x", true, &read.x) && xml_number(node, "y", true, &read.y) &&
                    xml_number(node, "z", false, &read.z);
    *position = (Vec){-read.y, read.x, read.z};
    return ok;
}

static bool read_azimuth(Import *import, const xmlNode *node, double *azimuth)
{
    return xml_number(node, "azimuth", true, azimuth) &&
           (fabs(*azimuth) < 1e6 || missing(import, node, "an azimuth in degrees"));
}

/* Unless `oriented`, the orientation may be left out, and the azimuth then stays. */
static bool read_pose(Import *import, const xmlNode *parent, bool oriented, SsrPose *pose)
{
    const xmlNode *orientation = xml_child(parent, "orientation");
    return read_position(import, parent, &pose->position) &&
           (orientation ? read_azimuth(import, orientation, &pose->azimuth)
                        : !oriented || missing(import, parent, "an <orientation>"));
}

static Speaker speaker_at(Vec position, double azimuth)
{
    return (Speaker){.position = position, .facing = vec_from_azimuth(azimuth)};
}

static bool read_loudspeaker(Import *import, const xmlNode *node)
{
    SsrPose pose = {0};
    double weight = 1;
    double delay = 0;
    if (!read_pose(import, node, true, &pose) || !xml_number(node, "weight", false, &weight) ||
        !xml_number(node, "delay", false, &delay)) {
        return false;
    }
    Speaker speaker = speaker_at(pose.position, pose.azimuth);
    speaker.gain_db = db_from_gain(fabs(weight));
    speaker.invert = weight < 0;
    speaker.delay_ms = 1000 * delay;
    char model[XML_VALUE_BYTES];
    xml_text(node, "model", model);
    const bool subwoofer = strcasecmp(model, "subwoofer") == 0;
    return import_speaker(import, speaker, subwoofer, xml_line(node));
}

/* What linear and circular arrays share. */
typedef struct {
    int count;
    SsrPose first;
    const xmlNode *other; /* <second> or <last>; may be NULL */
    int steps;            /* from the first loudspeaker to that one */
} SsrArray;

static bool read_array(Import *import, const xmlNode *node, SsrArray *array)
{
    const xmlNode *first = xml_child(node, "first");
    const xmlNode *second = xml_child(node, "second");
    const xmlNode *last = xml_child(node, "last");
    if (!first || (second && last)) {
        return missing(import, node, "<first>, and only one of <second> and <last>");
    }
    if (!xml_count(node, "number", 2, &array->count)) {
        return false;
    }
    array->other = second ? second : last;
    array->steps = second ? 1 : array->count - 1;
    return read_pose(import, first, true, &array->first);
}

static bool read_linear(Import *import, const xmlNode *node)
{
    SsrArray array = {0};
    if (!read_array(import, node, &array)) {
        return false;
    }
    const SsrPose first = array.first;
    SsrPose other = first;
    bool ok = array.other ? read_pose(import, array.other, false, &other)
                          : missing(import, node, "<second> or <last>");
    for (int i = 0; ok && i < array.count; i++) {
        const double share = (double)i / array.steps;
        const Speaker speaker = speaker_at(vec_mix(first.position, other.position, share),
                                           first.azimuth + share * (other.azimuth - first.azimuth));
        ok = import_speaker(import, speaker, false, xml_line(node));
    }
    return ok;
}

/* The <angle> of the second or last loudspeaker counts from the first. */
static bool read_circular(Import *import, const xmlNode *node)
{
    const xmlNode *center_node = xml_child(node, "center");
    SsrArray array = {0};
    Vec center = {0};
    if (!read_array(import, node, &array) ||
        (center_node && !read_position(import, center_node, &center))) {
        return false;
    }
    double step = 360.0 / array.count;
    if (array.other) {
        const xmlNode *angle = xml_child(array.other, "angle");
        if (angle ? !read_azimuth(import, angle, &step)
                  : !missing(import, array.other, "an <angle>")) {
            return false;
        }
        step /= array.steps;
    }
    bool ok = true;
    for (int i = 0; ok && i < array.count; i++) {
        const Vec spoke = vec_turn(vec_sub(array.first.position, center), i * step);
        const Speaker speaker = speaker_at(vec_add(center, spoke), array.first.azimuth + i * step);
        ok = import_speaker(import, speaker, false, xml_line(node));
    }
    return ok;
}

static bool read_skip(Import *import, const xmlNode *node)
{
    int count = 1;
    char given[XML_VALUE_BYTES];
    if (xml_text(node, "number", given) && !xml_count(node, "number", 1, &count)) {
        return false;
    }
    import->channel += count;
    return import->channel <= MAX_CHANNEL ||
           import_fail(import, xml_line(node), "skip", "past the limit of %d channels",
                       MAX_CHANNEL);
}

static bool read_element(Import *import, const xmlNode *node)
{
    static const struct {
        const char *name;
        bool (*read)(Import *import, const xmlNode *node);
    } readers[] = {{"loudspeaker", read_loudspeaker},
                   {"linear_array", read_linear},
                   {"circular_array", read_circular},
                   {"skip", read_skip}};
    for (size_t i = 0; i < sizeof readers / sizeof *readers; i++) {
        if (xml_is(node, readers[i].name)) {
            return readers[i].read(import, node);
        }
    }
    return import_fail(import, xml_line(node), NULL,
                       "unknown <%.40s>; use loudspeaker, linear_array, circular_array or skip",
                       (const char *)node->name);
}

bool import_ssr(Import *import, const xmlNode *root)
{
    const xmlNode *name = xml_child(xml_child(root, "header"), "name");
    xmlChar *text = name ? xmlNodeGetContent(name) : NULL;
    if (text) {
        text_clean(import->found->name, sizeof import->found->name, (const char *)text);
        xmlFree(text);
    }
    import->in_metres = true;
    import_refer_to_origin(import);
    const xmlNode *setup = xml_child(root, "reproduction_setup");
    bool ok = true;
    for (const xmlNode *node = (setup ? setup : root)->children; ok && node; node = node->next) {
        ok = node->type != XML_ELEMENT_NODE || read_element(import, node);
    }
    return ok;
}
