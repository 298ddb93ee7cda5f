#include "osc/wire/framing.h"

#include <string.h>

enum { LENGTH_BYTES = 4 };
enum { END = 0xc0, ESCAPE = 0xdb, ESCAPED_END = 0xdc, ESCAPED_ESCAPE = 0xdd };

static FrameResult read_slip_byte(FrameReader *reader, uint8_t byte)
{
    if (reader->escaped) {
        if (byte != ESCAPED_END && byte != ESCAPED_ESCAPE) {
            return FRAME_BAD_ESCAPE;
        }
        reader->escaped = false;
        byte = byte == ESCAPED_END ? END : ESCAPE;
    } else if (byte == ESCAPE) {
        reader->escaped = true;
        return FRAME_MORE;
    } else if (byte == END) {
        reader->ended = reader->size > 0;
        return reader->ended ? FRAME_PACKET : FRAME_MORE;
    }
    if (reader->size == sizeof reader->packet) {
        return FRAME_TOO_LARGE;
    }
    reader->packet[reader->size++] = byte;
    return FRAME_MORE;
}

static FrameResult read_counted_byte(FrameReader *reader, uint8_t byte)
{
    if (reader->length_bytes < LENGTH_BYTES) {
        reader->length = reader->length << 8 | byte;
        if (++reader->length_bytes < LENGTH_BYTES) {
            return FRAME_MORE;
        }
        if (reader->length > sizeof reader->packet) {
            return FRAME_TOO_LARGE;
        }
    } else {
        reader->packet[reader->size++] = byte;
    }
    if (reader->size < reader->length) {
        return FRAME_MORE;
    }
    reader->length_bytes = 0;
    reader->length = 0;
    reader->ended = reader->size > 0;
    return reader->ended ? FRAME_PACKET : FRAME_MORE;
}

FrameResult frame_read(FrameReader *reader, const uint8_t *bytes, size_t size, size_t *used)
{
    if (reader->ended) {
        reader->ended = false;
        reader->size = 0;
    }
    if (reader->framing == FRAMING_UNKNOWN && size > 0) {
        reader->framing = bytes[0] == 0 ? FRAMING_LENGTH : FRAMING_SLIP;
    }
    FrameResult result = FRAME_MORE;
    for (*used = 0; *used < size && result == FRAME_MORE; ++*used) {
        result = reader->framing == FRAMING_LENGTH ? read_counted_byte(reader, bytes[*used])
                                                   : read_slip_byte(reader, bytes[*used]);
    }
    return result;
}

static size_t write_slip(const uint8_t *bytes, size_t size, uint8_t *framed)
{
    size_t used = 0;
    framed[used++] = END;
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] == END || bytes[i] == ESCAPE) {
            framed[used++] = ESCAPE;
            framed[used++] = bytes[i] == END ? ESCAPED_END : ESCAPED_ESCAPE;
        } else {
            framed[used++] = bytes[i];
        }
    }
    framed[used++] = END;
    return used;
}

size_t frame_write(Framing framing, const uint8_t *bytes, size_t size, uint8_t *framed)
{
    if (framing != FRAMING_LENGTH) {
        return write_slip(bytes, size, framed);
    }
    for (int i = 0; i < LENGTH_BYTES; i++) {
        framed[i] = (uint8_t)(size >> 8 * (LENGTH_BYTES - 1 - i));
    }
    memcpy(framed + LENGTH_BYTES, bytes, size);
    return LENGTH_BYTES + size;
}
