/* Splits an OSC packet into its messages. */
#pragma once

#include "osc/wire/message.h"

enum {
    MAX_BUNDLE_DEPTH = 8,
    MAX_PACKET_MESSAGES = 4096,
};

/* The bytes of one message. */
typedef struct {
    const uint8_t *bytes;
    size_t size;
    double due; /* seconds since 1970; 0 for at once */
} Slice;

/* Fills up to MAX_PACKET_MESSAGES slices that point into `bytes`, in order. A message is due at
 * the latest time tag of the bundles round it, or at once if that is not after `now`. Any fault in
 * the framing refuses the whole packet. */
bool packet_split(const uint8_t *bytes, size_t size, double now, Slice *slices, size_t *count,
                  Error *error);

/* Whether its address starts with /wfs/, however broken the rest is. A bundle is refused whole only
 * for such a message: other systems bundle whatever they have, much of which is not meant for us.
 */
bool slice_is_native(const Slice *slice);
