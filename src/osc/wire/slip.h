/* SLIP (RFC 1055), which frames OSC packets in a stream. */
#pragma once

#include "osc/wire/message.h"

/* Starts zeroed. */
typedef struct {
    uint8_t frame[MAX_PACKET_BYTES];
    size_t size;
    bool escaped, ended;
} SlipReader;

typedef enum { SLIP_MORE, SLIP_FRAME, SLIP_TOO_LARGE, SLIP_BAD_ESCAPE } SlipResult;

/* Reads up to the end of the first frame that is not empty, and says in `used` how far that was.
 * The frame lasts until the next call. After a fault the stream is of no more use. */
SlipResult slip_read(SlipReader *reader, const uint8_t *bytes, size_t size, size_t *used);

/* `framed` has room for 2 * size + 2 bytes. Returns how many were written. */
size_t slip_write(const uint8_t *bytes, size_t size, uint8_t *framed);
