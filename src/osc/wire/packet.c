#include "osc/wire/packet.h"

#include <math.h>
#include <string.h>

enum { TAG_AT = 8, ELEMENTS_AT = 16 };

#define SECONDS_1900_TO_1970 2208988800.0
#define ERA 4294967296.0 /* a time tag's seconds wrap, first in 2036 */
#define YEAR (365 * 86400.0)

typedef struct {
    double now;
    Slice *slices;
    size_t count;
    Error *error;
} Walk;

static uint32_t read_word(const uint8_t *bytes)
{
    return (uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 | bytes[3];
}

/* A tag is read in the era that puts it at most a year ahead, so that "immediately" and the small
 * tags of a sender with no clock all lie in the past. */
static double read_due(const uint8_t *tag, double now)
{
    const uint32_t seconds = read_word(tag);
    double due = seconds - SECONDS_1900_TO_1970;
    due += ERA * floor((now + YEAR - due) / ERA);
    due += read_word(tag + 4) / ERA;
    return seconds > 0 && due > now ? due : 0;
}

static bool walk_element(Walk *walk, Slice element, int depth)
{
    if (element.size < TAG_AT || memcmp(element.bytes, "#bundle", TAG_AT) != 0) {
        if (walk->count == MAX_PACKET_MESSAGES) {
            return error_set(walk->error, "more than %d messages in a bundle", MAX_PACKET_MESSAGES);
        }
        walk->slices[walk->count++] = element;
        return true;
    }
    if (depth == MAX_BUNDLE_DEPTH) {
        return error_set(walk->error, "bundles are nested more than %d deep", MAX_BUNDLE_DEPTH);
    }
    if (element.size < ELEMENTS_AT || element.size % 4 != 0) {
        return error_set(walk->error, "malformed bundle: it is cut short");
    }
    const double due = fmax(element.due, read_due(element.bytes + TAG_AT, walk->now));
    for (size_t at = ELEMENTS_AT; at < element.size;) {
        const size_t size = read_word(element.bytes + at);
        at += 4;
        if (size == 0 || size % 4 != 0 || size > element.size - at) {
            return error_set(walk->error, "malformed bundle: an element has the wrong size");
        }
        if (!walk_element(walk, (Slice){element.bytes + at, size, due}, depth + 1)) {
            return false;
        }
        at += size;
    }
    return true;
}

bool packet_split(const uint8_t *bytes, size_t size, double now, Slice *slices, size_t *count,
                  Error *error)
{
    Walk walk = {now, slices, 0, error};
    const bool whole = walk_element(&walk, (Slice){bytes, size, 0}, 0);
    *count = whole ? walk.count : 0;
    return whole;
}

bool slice_is_native(const Slice *slice)
{
    static const char prefix[] = "/wfs/";
    return slice->size >= strlen(prefix) && memcmp(slice->bytes, prefix, strlen(prefix)) == 0;
}
