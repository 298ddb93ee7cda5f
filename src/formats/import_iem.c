/* The JSON of the IEM Plug-in Suite, which SPARTA also writes. Its angles mean what ours do. */
#include "formats/import_readers.h"
#include "model/axes.h"
#include "model/units.h"

#include <strings.h>

enum { MAX_ENTRIES = 2 * MAX_SPEAKERS }; /* imaginary loudspeakers included */
#define MAX_AZIMUTH 720.0
#define MAX_RADIUS 1e6 /* it may be in millimetres */

/* Scripts write these files too, and spell the keys in any case. */
static JsonNode member(JsonNode object, const char *key)
{
    const cJSON *item = cJSON_IsObject(object.item) ? object.item->child : NULL;
    while (item && strcasecmp(item->string, key) != 0) {
        item = item->next;
    }
    return json_member(object, item ? item->string : key);
}

static JsonNode either_member(JsonNode object, const char *key, const char *other_key)
{
    const JsonNode other = member(object, other_key);
    const JsonNode node = member(object, key);
    return node.item || !other.item ? node : other;
}

static bool read_imaginary(JsonNode entry, bool *imaginary)
{
    const JsonNode node = member(entry, "IsImaginary");
    if (cJSON_IsNumber(node.item)) {
        *imaginary = node.item->valuedouble != 0;
        return true;
    }
    return json_flag(node, imaginary);
}

static bool read_loudspeaker(Import *import, JsonNode entry, double *radius)
{
    const double most_gain = gain_from_db(MAX_GAIN_DB);
    const JsonNode azimuth_node = member(entry, "Azimuth");
    double azimuth = 0;
    double elevation = 0;
    double gain = 1;
    Speaker speaker = {0};
    if (!json_require(azimuth_node, "30") ||
        !json_number(azimuth_node, -MAX_AZIMUTH, MAX_AZIMUTH, &azimuth) ||
        !json_number(member(entry, "Elevation"), -180, 180, &elevation) ||
        !json_number(member(entry, "Radius"), 0, MAX_RADIUS, radius) ||
        !json_number(member(entry, "Gain"), -most_gain, most_gain, &gain) ||
        !json_integer(member(entry, "Channel"), 1, MAX_CHANNEL, &speaker.channel)) {
        return false;
    }
    speaker.position = vec_from_polar(azimuth, elevation, *radius);
    speaker.gain_db = db_from_gain(fabs(gain));
    speaker.invert = gain < 0;
    return import_speaker(import, speaker, false, entry.line);
}

static bool read_list(Import *import, JsonNode list)
{
    int imaginary_count = 0;
    bool sized = false;
    for (JsonNode entry = json_first(list); entry.item; entry = json_next(entry)) {
        bool imaginary = false;
        double radius = 1;
        if (!read_imaginary(entry, &imaginary) ||
            (!imaginary && !read_loudspeaker(import, entry, &radius))) {
            return false;
        }
        imaginary_count += imaginary;
        sized = sized || radius != 1;
    }
    if (imaginary_count > 0) {
        import_note(import, 0, "left out %d imaginary loudspeaker%s", imaginary_count,
                    imaginary_count == 1 ? "" : "s");
    }
    /* The plug-ins use only directions, so most files leave every radius at 1. */
    if (!sized) {
        import_offer_scale(import);
    }
    return true;
}

bool import_iem(Import *import, JsonNode top)
{
    if (json_member(top, "speakers").item || json_member(top, "arrays").item) {
        return import_fail(import, 0, NULL,
                           "this is a layout of wfsd's, which needs no import; try `wfs check`");
    }
    const JsonNode layout = either_member(top, "LoudspeakerLayout", "GenericLayout");
    const JsonNode list = either_member(layout.item ? layout : top, "Loudspeakers", "Elements");
    if (!list.item) {
        return import_fail(import, 0, NULL,
                           "this JSON has no LoudspeakerLayout.Loudspeakers; in IEM's "
                           "AllRADecoder, export with \"Export Layout\" on");
    }
    import_refer_to_origin(import);
    return json_list(list, MAX_ENTRIES, "loudspeakers") && read_list(import, list);
}
