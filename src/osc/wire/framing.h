/* Finds the packets in a stream. OSC 1.1 ends each with SLIP (RFC 1055), and OSC 1.0 puts a length
 * of four bytes before each. A stream's first byte tells which: only a length starts with 0. */
#pragma once

#include "osc/wire/message.h"

enum { MAX_FRAME_BYTES = 2 * MAX_PACKET_BYTES + 2 };

typedef enum { FRAMING_UNKNOWN, FRAMING_SLIP, FRAMING_LENGTH } Framing;

/* Starts zeroed. */
typedef struct {
    Framing framing;
    uint8_t packet[MAX_PACKET_BYTES];
    size_t size;
    bool ended;       /* `packet` is whole */
    bool escaped;     /* SLIP: the last byte was the escape */
    int length_bytes; /* how much of a length has been read, */
    uint32_t length;  /* and its value */
} FrameReader;

typedef enum { FRAME_MORE, FRAME_PACKET, FRAME_TOO_LARGE, FRAME_BAD_ESCAPE } FrameResult;

/* Reads up to the end of the first packet that is not empty, and says in `used` how far that was.
 * The packet lasts until the next call. After a fault the stream is of no more use. */
FrameResult frame_read(FrameReader *reader, const uint8_t *bytes, size_t size, size_t *used);

/* `framed` has room for 2 * size + 4 bytes, or MAX_FRAME_BYTES. Returns how many were written. */
size_t frame_write(Framing framing, const uint8_t *bytes, size_t size, uint8_t *framed);
