/* SpatGRIS's speaker set-ups, in the forms of its versions 2, 3 and 4. Its axes are ours, but have
 * no unit. */
#include "formats/import_readers.h"
#include "formats/text.h"
#include "model/axes.h"

#include <string.h>
#include <strings.h>

#define NUMBERED_PREFIX "SPEAKER_"
#define CUBE_MODE 1 /* version 2's SpatMode */

/* The attributes that the versions name differently. */
typedef struct {
    const char *direct_out, *high_pass, *state;
} GrisNames;

static const GrisNames version_2 = {"DirectOut", "HighPassCutoff", "State"};
static const GrisNames version_3 = {"DIRECT_OUT_ONLY", "FREQ", "STATE"};
static const GrisNames version_4 = {"DIRECT_OUT_ONLY", "HIGHPASS_FREQ", "IO_STATE"};

typedef struct {
    Import *import;
    int direct_outs, high_passes, muted; /* loudspeakers that the user is told about */
} GrisSetup;

/* Where version 4 puts a group's loudspeakers. */
typedef struct {
    Vec center;
    double yaw, pitch, roll;
} GrisGroup;

static bool add(GrisSetup *setup, const xmlNode *node, const GrisNames *names, Vec position,
                double channel)
{
    const xmlNode *filter = xml_child(node, "HIGHPASS");
    Speaker speaker = {.position = position};
    double high_pass = 0;
    if (!import_channel(setup->import, channel, xml_line(node), (const char *)node->name,
                        &speaker.channel) ||
        !xml_number(node, "GAIN", false, &speaker.gain_db) ||
        !xml_number(filter ? filter : node, names->high_pass, false, &high_pass)) {
        return false;
    }
    char text[XML_VALUE_BYTES];
    xml_text(node, names->direct_out, text);
    const bool direct_out = strcmp(text, "1") == 0 || strcasecmp(text, "true") == 0;
    xml_text(node, names->state, text);
    setup->muted += strcasecmp(text, "muted") == 0;
    setup->direct_outs += direct_out;
    setup->high_passes += high_pass > 0;
    return import_speaker(setup->import, speaker, direct_out, xml_line(node));
}

/* Azimuth runs clockwise, and "Zenith" is the elevation. In a cube, 90 degrees is the height 1. */
static bool read_version_2(GrisSetup *setup, const xmlNode *node, bool cube)
{
    double azimuth = 0;
    double elevation = 0;
    double radius = 1;
    double channel = 0;
    if (!xml_number(node, "Azimuth", true, &azimuth) ||
        !xml_number(node, "Zenith", false, &elevation) ||
        !xml_number(node, "Radius", false, &radius) ||
        !xml_number(node, "OutputPatch", true, &channel)) {
        return false;
    }
    Vec position = vec_from_polar(-azimuth, cube ? 0 : elevation, radius);
    if (cube) {
        position.z = elevation / 90;
    }
    return add(setup, node, &version_2, position, channel);
}

static bool read_rings(GrisSetup *setup, const xmlNode *root)
{
    double mode = 0;
    bool ok = xml_number(root, "SpatMode", false, &mode);
    for (const xmlNode *ring = root->children; ok && ring; ring = ring->next) {
        const xmlNode *node = xml_is(ring, "Ring") ? ring->children : NULL;
        for (; ok && node; node = node->next) {
            ok = !xml_is(node, "Speaker") || read_version_2(setup, node, mode == CUBE_MODE);
        }
    }
    return ok;
}

static bool read_version_3(GrisSetup *setup, const xmlNode *node)
{
    const char *name = (const char *)node->name;
    const size_t prefix = strlen(NUMBERED_PREFIX);
    double channel = 0;
    if (strncasecmp(name, NUMBERED_PREFIX, prefix) != 0 || !text_number(name + prefix, &channel)) {
        return import_fail(setup->import, xml_line(node), NULL,
                           "unknown <%.40s>; expected <SPEAKER_1> or <SPEAKER_GROUP>", name);
    }
    const xmlNode *place = xml_child(node, "POSITION");
    if (!place) {
        return import_fail(setup->import, xml_line(node), name, "it needs a <POSITION>");
    }
    Vec position = {0};
    return xml_number(place, "X", true, &position.x) && xml_number(place, "Y", true, &position.y) &&
           xml_number(place, "Z", false, &position.z) &&
           add(setup, node, &version_3, position, channel);
}

/* "(x, y, z)" */
static bool read_triple(GrisSetup *setup, const xmlNode *node, Vec *position)
{
    char text[XML_VALUE_BYTES];
    xml_text(node, "CARTESIAN_POSITION", text);
    char *rest = NULL;
    const char *part = strtok_r(text, "(), ", &rest);
    int count = 0;
    while (part && count < 3 && text_number(part, vec_axis(position, count))) {
        part = strtok_r(NULL, "(), ", &rest);
        count++;
    }
    return (count == 3 && !part) ||
           import_fail(setup->import, xml_line(node), "CARTESIAN_POSITION",
                       "expected three numbers; write them as \"(0.5, 1, 0)\"");
}

/* Right-handed, about axis 0, 1 or 2. */
static Vec turn_about(Vec point, int axis, double degrees)
{
    double *first = vec_axis(&point, (axis + 1) % 3);
    double *second = vec_axis(&point, (axis + 2) % 3);
    const Vec turned = vec_turn((Vec){*first, *second, 0}, degrees);
    *first = turned.x;
    *second = turned.y;
    return point;
}

/* SpatGRIS 4.0 gives a group that has any rotation a half turn first (StructGRIS,
 * Data/Quaternion.cpp). Its users set the angles by what it draws, so the same is done here. */
static Vec place_in_group(const GrisGroup *group, Vec point)
{
    if (group->yaw != 0 || group->pitch != 0 || group->roll != 0) {
        point = turn_about(point, 2, 180);
        point = turn_about(point, 1, group->pitch);
        point = turn_about(point, 2, group->yaw);
        point = turn_about(point, 0, group->roll);
    }
    return vec_add(group->center, point);
}

static bool read_version_4(GrisSetup *setup, const xmlNode *node, const GrisGroup *group)
{
    Vec position = {0};
    double channel = 0;
    return read_triple(setup, node, &position) &&
           xml_number(node, "SPEAKER_PATCH_ID", true, &channel) &&
           add(setup, node, &version_4, place_in_group(group, position), channel);
}

static bool read_placement(GrisSetup *setup, const xmlNode *node, GrisGroup *group)
{
    return read_triple(setup, node, &group->center) &&
           xml_number(node, "YAW", false, &group->yaw) &&
           xml_number(node, "PITCH", false, &group->pitch) &&
           xml_number(node, "ROLL", false, &group->roll);
}

/* A loudspeaker is placed by its own group alone. libxml2 limits the depth. */
static bool read_children(GrisSetup *setup, const xmlNode *parent, const GrisGroup *group)
{
    bool ok = true;
    for (const xmlNode *node = parent->children; ok && node; node = node->next) {
        if (xml_is(node, "SPEAKER_GROUP")) {
            GrisGroup inner = {0};
            ok = read_placement(setup, node, &inner) && read_children(setup, node, &inner);
        } else if (xml_is(node, "SPEAKER")) {
            ok = read_version_4(setup, node, group);
        } else if (node->type == XML_ELEMENT_NODE) {
            ok = read_version_3(setup, node);
        }
    }
    return ok;
}

static void write_notes(const GrisSetup *setup)
{
    import_offer_scale(setup->import);
    if (setup->direct_outs > 0) {
        import_note(setup->import, 0,
                    "direct outs became subwoofers (%d); remove any that is not one",
                    setup->direct_outs);
    }
    if (setup->high_passes > 0) {
        import_note(setup->import, 0,
                    "left out the high-pass filters (%d); set \"crossover_hz\", or an \"eq\"",
                    setup->high_passes);
    }
    if (setup->muted > 0) {
        import_note(setup->import, 0, "muted loudspeakers (%d) are imported, and will sound",
                    setup->muted);
    }
}

bool import_spatgris(Import *import, const xmlNode *root)
{
    GrisSetup setup = {.import = import};
    import_refer_to_origin(import);
    const bool ok = xml_is(root, "SpeakerSetup") ? read_rings(&setup, root)
                                                 : read_children(&setup, root, &(GrisGroup){0});
    if (ok) {
        write_notes(&setup);
    }
    return ok;
}
